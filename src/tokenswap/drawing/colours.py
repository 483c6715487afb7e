"""How each colour of token is shown: its paint, and a mark short enough for a disc."""

from __future__ import annotations

import colorsys
import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from tokenswap.problem.numbers import Number

_LONGEST_MARK, _LONGEST_LABEL = 3, 14
# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
_PALETTE = ("#E69F00", "#56B4E9", "#009E73", "#F0E442", "#0072B2", "#D55E00", "#CC79A7", "#999999")
_NAMED = {
    "orange": 0, "blue": 1, "green": 2, "yellow": 3, "red": 5, "pink": 6, "purple": 6, "valve": 6,
    "gray": 7, "grey": 7,
}  # fmt: skip


@dataclass(frozen=True)
class Colour:
    label: str
    fill: str
    ink: str
    mark: str  # the label, or an abbreviation that the legend explains
    weight: str | None


def label_of(name: object) -> str:
    text = "".join(letter if letter.isprintable() else "?" for letter in str(name)[:99])
    return text if len(text) <= _LONGEST_LABEL else f"{text[:7]}…{text[-6:]}"


def colours_of(names: Sequence[object], weights: Sequence[Number] | None) -> list[Colour]:
    labels = ["·" if name is None else label_of(name) for name in names]
    taken, colours = {label for label in labels if len(label) <= _LONGEST_MARK}, []
    words = Counter[str]()
    for index, (name, label) in enumerate(zip(names, labels, strict=True)):
        mark = label if len(label) <= _LONGEST_MARK else _abbreviated(label, taken)
        taken.add(mark)
        fill = "#FFFFFF" if name is None else _fill(str(name), index, words)
        weight = None if weights is None else label_of(weights[index])
        colours.append(
            Colour(label, fill, "#FFFFFF" if fill == "#0072B2" else "#000000", mark, weight)
        )
    return colours


def _abbreviated(label: str, taken: set[str]) -> str:
    digits = re.sub(r"\D", "", label)[-2:]
    choices = [label[0] + digits, label[:2] + digits[-1:], label[:3], label[0].swapcase() + digits]
    numbered = (f"#{number}" for number in itertools.count(1))
    usable = choices if not label.isdigit() else []
    return next(mark for mark in itertools.chain(usable, numbered) if mark not in taken)


def _fill(name: str, index: int, words: Counter[str]) -> str:
    """A colour that is named after one gets it, a little paler for each namesake so far."""
    if (word := name.lower().rstrip("0123456789-")) in _NAMED:
        paint, paler = bytes.fromhex(_PALETTE[_NAMED[word]][1:]), words[word] * 0.3 % 0.8
        shade, words[word] = [part / 255 * (1 - paler) + paler for part in paint], words[word] + 1
    elif index < len(_PALETTE):
        return _PALETTE[index]
    else:
        shade = [*colorsys.hls_to_rgb(index * 0.382 % 1, 0.62 + 0.1 * (index % 3), 0.65)]
    return "#" + "".join(f"{round(255 * part):02X}" for part in shade)

"""What a column of rates holds, by its title: errors or fidelities, and in what unit."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import NamedTuple

_ERROR = re.compile(r"err|infid|fail|noise|(?<![a-z])(?:eps|epg|loss)")
_FIDELITY = re.compile(r"(?<!in)fid|succe|reliab|accura|surviv|^f(?:cz|cx|xy|iswap|2q)?$")
_ONE_MINUS = re.compile(
    r"(?<![\w.])(?:1|one)[\s_]*(?:[-\u2212\u2013]|minus)[\s_]*(?=[a-z(])(?!qubit)"
)
_POWER = re.compile(r"(?:(?<![\d.])1?e|10[\s^*{(]*)[-\u2212](\d\d?)(?!\d)")
_UNITS = {
    2: r"%|per ?cent|(?<![a-z])(?:pct|perc)(?![a-z])",
    3: r"\u2030|per ?mil",
    4: r"(?<![a-z])(?:bps?|basis points?)(?![a-z])",
    6: r"ppm",
}


class Measure(NamedTuple):
    """A value counts units of 10 to the minus `places`. `is_fidelity` is None if unknown."""

    is_fidelity: bool | None = None
    places: int = 0

    def as_error(self, value: int | Fraction, *, has_unit: bool) -> Fraction:
        share = Fraction(value, 1 if has_unit else 10**self.places)
        return 1 - share if self.is_fidelity else share

    def __str__(self) -> str:
        unit = {0: "", 2: " in percent"}.get(self.places, f" in units of 1e-{self.places}")
        return ("fidelities" if self.is_fidelity else "error rates") + unit


def measure_named(rates_as: str) -> Measure:
    return Measure(rates_as.startswith("fidelity"), 2 * rates_as.endswith("percent"))


def measure_of(title: object) -> Measure:
    words = str(title).lower()
    is_error, is_fidelity = bool(_ERROR.search(words)), bool(_FIDELITY.search(words))
    places = [at for at, unit in _UNITS.items() if re.search(unit, words)]
    places += map(int, _POWER.findall(words))
    if is_error == is_fidelity:
        return Measure(None, sum(places[:1]))
    return Measure(is_fidelity != bool(_ONE_MINUS.search(words)), sum(places[:1]))

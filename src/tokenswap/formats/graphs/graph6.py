"""graph6 and sparse6, through NetworkX."""

from __future__ import annotations

import re
from collections.abc import Iterator

import networkx as nx

from tokenswap.formats.graphs.source import Caps, Reading, Source
from tokenswap.problem.errors import InputError, quoted

_GRAPH = re.compile(r"(>>(graph|sparse)6<<)?:?[?-~]+")


def _only_word(source: Source) -> str | None:
    words = re.sub(r"(?m)^[ \t]*#.*", "", source.text).split(maxsplit=1)
    is_one = len(words) == 1 and _GRAPH.fullmatch(words[0])
    return words[0] if is_one else None


def is_graph6(source: Source) -> bool:
    word = _only_word(source)
    is_named = source.place.lower().endswith((".g6", ".s6", ".graph6"))
    return is_named or word not in (None, "[]", "{}")


def _set_bits(body: str) -> int:
    return sum((code - 63).bit_count() * body.count(chr(code)) for code in range(63, 127))


def read_graph6(source: Source) -> Reading:
    if (word := _only_word(source)) is None:
        raise InputError(f"{source.place}: expected one graph in graph6, on one line")
    graph = _graph(word, source.place, source.caps)
    return source.reading(graph.edges(), graph)


def graphs_in(text: str, place: str, most_vertices: int) -> Iterator[nx.Graph] | None:
    """One on each line, as nauty's tools write them. None if the text is of another kind."""
    lines = ((at, line.strip()) for at, line in enumerate(text.split("\n"), 1))
    words = [(at, word) for at, word in lines if word and not word.startswith(("#", ">A", ">Z"))]
    if not words or not _GRAPH.fullmatch(words[0][1]) or words[0][1] in ("[", "{"):
        return None
    caps = Caps(most_vertices, most_vertices**2, "the limit of a study")
    return (_graph(word, f"{place}, line {at}", caps) for at, word in words)


def _graph(word: str, place: str, caps: Caps) -> nx.Graph:
    if not _GRAPH.fullmatch(word):
        raise InputError(f"{place}: expected a graph in graph6 or sparse6, found {quoted(word)}")
    body = word.rpartition("<<")[2]
    if body.lstrip(":").startswith("~~"):
        raise InputError(f"{place}: graph6 is read up to 258,047 vertices")
    sixes = [ord(character) - 63 for character in body.lstrip(":")[:4]] or [0]
    size = sixes[0] if sixes[0] < 63 else sum(x << 6 * at for at, x in enumerate(sixes[:0:-1]))
    # An edge is a bit of graph6, and takes sparse6 at most two entries of 19 bits.
    edges = len(body) // 7 if body[0] == ":" else _set_bits(body[4:])
    caps.require(place, size, edges)
    try:
        return (nx.from_sparse6_bytes if body[0] == ":" else nx.from_graph6_bytes)(body.encode())
    except (nx.NetworkXError, ValueError, IndexError) as error:
        raise InputError(f"{place}: not readable as graph6: {error}") from None

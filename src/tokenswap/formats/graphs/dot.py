"""Graphviz's DOT. NetworkX reads it only with pydot or Graphviz itself installed."""

from __future__ import annotations

import itertools
import re
from typing import NamedTuple

from tokenswap.formats.graphs.source import Reading, Source
from tokenswap.formats.rows import Name, name_in
from tokenswap.problem.errors import InputError, quoted

_SPACE = r"(?:\s|//[^\n]*|/\*.*?(?:\*/|\Z)|(?<![^\n])#[^\n]*)*+"
_QUOTED = r'"(?:[^"\\]|\\.)*+"'
_WORD = r"-?(?:\.\d++|\d++\.?+\d*+)(?![\w.])|[\w\x80-\U0010ffff]+"
_OPENING = re.compile(
    rf"{_SPACE}(?:strict\b{_SPACE})?(?:di)?graph\b{_SPACE}(?:{_QUOTED}|{_WORD})?{_SPACE}\{{",
    re.DOTALL | re.IGNORECASE,
)
_TOKEN = re.compile(rf"{_SPACE}(?:({_QUOTED})|(--|->)|({_WORD})|(.))", re.DOTALL)
_KEYWORDS = ("graph", "node", "edge", "subgraph")


class _Token(NamedTuple):
    kind: str  # "name", "link", a keyword, a punctuation mark, or "" at the end
    text: str
    place: int


def is_dot(source: Source) -> bool:
    return bool(_OPENING.match(source.text))


def read_dot(source: Source) -> Reading:
    """Vertices are named by their ids, not their labels."""
    if (opening := _OPENING.match(source.text)) is None:
        raise InputError(f"{source.place}: expected DOT, which begins like 'graph G {{'")
    parser = _Parser(source, _tokens(source.text, opening.end()))
    try:
        vertices = parser.statements()
    except RecursionError:
        raise InputError(f"{source.place}: the DOT is nested too deeply") from None
    parser.take(";")
    parser.expect("", "one graph, and then the end of the file")
    edges = (edge for u, v, data in parser.links for edge in itertools.product(u, v, [data]))
    return source.reading(edges, vertices, has_weights=parser.has_weights)


def _tokens(text: str, at: int) -> list[_Token]:
    tokens = []
    while match := _TOKEN.match(text, at):
        (string, link, word, mark), at = match.groups(), match.end()
        if mark == "<":  # an HTML string, which ends where its brackets balance
            first, depth = at, 1
            while depth and at < len(text):
                depth, at = depth + (text[at] == "<") - (text[at] == ">"), at + 1
            tokens.append(_Token("name", text[first : at - 1], at))
        elif string:
            tokens.append(_Token("name", string[1:-1].replace('\\"', '"').replace("\\\n", ""), at))
        elif word:
            tokens.append(_Token(word.lower() if word.lower() in _KEYWORDS else "name", word, at))
        else:
            tokens.append(_Token("link" if link else mark, link or mark, at))
        if mark == '"':  # never closed
            break
    return [*tokens, _Token("", "the end of the file", len(text))]


class _Parser:
    def __init__(self, source: Source, tokens: list[_Token]) -> None:
        self.source, self.tokens, self.at = source, tokens, 0
        self.links: list[tuple[list[Name], list[Name], dict[str, str]]] = []
        self.defaults: dict[str, str] = {}  # of edges, until the end of a subgraph
        self.between_groups = 0  # edges
        self.has_weights = False

    def take(self, *kinds: str) -> bool:
        self.at += (is_next := self.tokens[self.at].kind in kinds)
        return is_next

    def expect(self, kind: str, wanted: str) -> str:
        token = self.tokens[self.at]
        if not self.take(kind):
            line = self.source.text.count("\n", 0, token.place) + 1
            found = quoted(token.text) if token.kind else token.text
            raise self.source.error(line, f"not readable as DOT: expected {wanted}, found {found}")
        return token.text

    def statements(self) -> list[Name]:
        """Up to the closing brace. Returns the vertices that they mention."""
        vertices, outer = list[Name](), self.defaults
        while not self.take("}"):
            data, is_default = dict(self.defaults), self.tokens[self.at].kind == "edge"
            if self.tokens[self.at].kind == "name" and self.tokens[self.at + 1].kind == "=":
                self.at += 2
                self.expect("name", "a value")
            elif not self.take("graph", "node", "edge"):
                vertices += (tails := self.ends())
                while self.take("link"):
                    vertices += (heads := self.ends())
                    self.link(tails, heads, data)
                    tails = heads
            self.attributes(data)
            self.defaults = data if is_default else self.defaults
            self.take(";")
        self.defaults = outer
        return list(dict.fromkeys(vertices))

    def link(self, tails: list[Name], heads: list[Name], data: dict[str, str]) -> None:
        self.links.append((tails, heads, data))
        if (count := len(tails) * len(heads)) > 1:
            self.between_groups += count
            # A digraph may well list every edge from both ends, but then one vertex at a time.
            self.between_groups -= count // 2 * (len(tails) == 1)
            self.source.caps.require(self.source.place, edges=self.between_groups)

    def ends(self) -> list[Name]:
        """A subgraph's vertices, or a list of single ones."""
        if self.take("subgraph"):
            self.take("name")
            self.expect("{", "'{'")
            return self.statements()
        if self.take("{"):
            return self.statements()
        vertices: list[Name] = []
        while not vertices or self.take(","):
            vertices.append(name_in(self.expect("name", "a vertex")))
            while self.take(":"):
                self.expect("name", "a port")
        return vertices

    def attributes(self, data: dict[str, str]) -> None:
        while self.take("["):
            while not self.take("]"):
                self.has_weights |= self.tokens[self.at].text == "weight"
                if self.take("="):
                    if self.tokens[self.at].kind == "name":
                        data[self.tokens[self.at - 2].text] = self.tokens[self.at].text
                elif not self.take(",", ";", "+"):
                    self.expect("name", "an attribute")

"""GraphML. NetworkX's reader drops the edges of nested graphs, and trips over attributes."""

from __future__ import annotations

import re
from collections.abc import Iterator
from xml.etree import ElementTree

from tokenswap.formats.graphs.source import Reading, Source
from tokenswap.formats.rows import Name, name_in
from tokenswap.problem.errors import InputError


def is_graphml(source: Source) -> bool:
    return source.text.lstrip().startswith("<")


def read_graphml(source: Source) -> Reading:
    place = source.place
    if "<!ENTITY" in source.text:
        raise InputError(f"{place}: GraphML with entity declarations is not read")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", source.text))
    except ElementTree.ParseError as error:
        raise InputError(f"{place}: not readable as GraphML: {error}") from None
    graphs = [child for child in root if _tag(child) == "graph"]
    if _tag(root) != "graphml" or len(graphs) != 1:
        found = f"{len(graphs)} graphs" if _tag(root) == "graphml" else f"<{_tag(root)}>"
        raise InputError(f"{place}: expected GraphML with one graph, found {found}")

    def name(element: ElementTree.Element, key: str) -> Name:
        if (identifier := element.get(key)) is None:
            raise InputError(f"{place}: not readable as GraphML: a <{_tag(element)}> has no {key}")
        return name_in(identifier.strip())

    keys = [key for key in root if _tag(key) == "key" and key.get("for", "all") in ("edge", "all")]
    titles = {key.get("id"): key.get("attr.name", key.get("id")) for key in keys}
    defaults = {titles[k.get("id")]: own.text for k in keys for own in k if _tag(own) == "default"}

    def data(edge: ElementTree.Element) -> dict[str | None, str | None]:
        given = (own for own in edge if _tag(own) == "data" and (own.text or "").strip())
        return defaults | {titles.get(own.get("key"), own.get("key")): own.text for own in given}

    vertices, edges, notes = [], [], set()
    for element in _structure(graphs[0]):
        if _tag(element) == "node":
            vertices.append(name(element, "id"))
        elif _tag(element) == "edge":
            edges.append((name(element, "source"), name(element, "target"), data(element)))
        elif _tag(element) == "graph":
            notes.add(f"{place}: nested graphs are read as part of the one that holds them")
        else:
            raise InputError(f"{place}: GraphML with a <{_tag(element)}> is not read")
    has_weights = any(str(title).lower() == "weight" for title in titles.values())
    return source.reading(edges, vertices, has_weights=has_weights, notes=notes)


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _structure(graph: ElementTree.Element) -> Iterator[ElementTree.Element]:
    """In the file's order and at any depth, but never inside <data>, which may hold anything."""
    stack = list(reversed(graph))
    while stack:
        if _tag(element := stack.pop()) in ("node", "edge", "graph", "hyperedge", "locator"):
            yield element
            stack += reversed(element)

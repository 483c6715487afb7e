"""The epoch model of a supply puzzle, whose light tokens may end anywhere that meets its demand."""

from __future__ import annotations

from tokenswap.checker.bounds.supply import OTHER, Supply
from tokenswap.checker.encodings.clauses import Clauses
from tokenswap.checker.encodings.epoch_zone import Zone
from tokenswap.checker.encodings.epochs import Epochs
from tokenswap.checker.encodings.meanings import Meaning
from tokenswap.checker.encodings.unary import Count, at_least, total


class SupplyEpochs(Epochs):
    def __init__(self, supply: Supply) -> None:
        self._supply, puzzle = supply, supply.puzzle
        super().__init__(puzzle, 1, Zone(puzzle, 1, 0).base + supply.slack, Clauses())
        self.cnf.vocabulary = {"colour": self._class_in_words}
        self.limit_waste()

    def _class_in_words(self, colour: int) -> Meaning:
        if self._supply.classes[colour] == OTHER:
            return ("(any that does not matter)",)
        return "(as on {:vertex}, and not barred)", self.puzzle.start.index(colour)

    def _twin_edges(self) -> list[tuple[int, int]]:
        inside = [cut.outer in self._supply.region for cut in self.zone.cuts]
        return [(a, b) for a, b in super()._twin_edges() if inside[a] == inside[b]]

    def _at_the_end(self) -> list[dict[int, Count]]:
        contents = self._contents(self.zone.epochs)
        nodes = sorted({self.zone.node[vertex] for vertex in self._supply.region})
        for colour, least in self._supply.demand.items():
            there = [contents[node][colour] for node in nodes]
            self.cnf.add(at_least(total(self.cnf, there, self.puzzle.counts[colour]), least))
        return self._beyond(contents)

"""Block moves and their checker, for spiders too long to replay swap by swap."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from tokenswap.problem.replay import CheckFailed
from tokenswap.reduction.spider import Arrangement, Block, joined, vertex_name


class Move(NamedTuple):
    """`first` tokens from place `at` onwards change places with the `second` after them.

    Places lie on a line through the root, 0: negative ones in the leg `behind`, positive
    ones in the leg `ahead`. Every token of one part swaps once with every token of the other.
    """

    behind: str
    ahead: str
    at: int
    first: int
    second: int

    def undone(self) -> Move:
        return self._replace(first=self.second, second=self.first)

    def _name(self, place: int) -> str:
        return vertex_name(self.ahead if place > 0 else self.behind, abs(place))

    def written(self) -> tuple[str, str, int]:
        """As a result has it."""
        return self._name(self.at), self._name(self.at + self.first + self.second - 1), self.first

    def swaps(self) -> Iterator[tuple[str, str]]:
        for token in reversed(range(self.at, self.at + self.first)):
            for place in range(token, token + self.second):
                yield self._name(place), self._name(place + 1)


class BlockReplay:
    """Plays moves on a copy of an arrangement, and counts each colour's steps."""

    def __init__(self, start: Arrangement) -> None:
        self.now = Arrangement(start.root, {leg: list(run) for leg, run in start.legs.items()})
        self.steps: Counter[str] = Counter()

    def play(self, move: Move) -> None:
        legs = self.now.legs
        if move.behind == move.ahead or move.behind not in legs or move.ahead not in legs:
            raise CheckFailed(f"{move}: a line needs two legs of the spider")
        depth = sum(block.length for block in legs[move.behind])
        line = [*reversed(legs[move.behind]), Block(self.now.root, 1), *legs[move.ahead]]
        room = sum(block.length for block in line) - (depth + move.at)
        if min(move.first, move.second, depth + move.at, room - move.first - move.second) < 0:
            raise CheckFailed(f"{move}: it does not fit on its line")
        before, first, second, after = _cut(line, depth + move.at, move.first, move.second)
        for part, steps in ((first, move.second), (second, move.first)):
            for colour, length in part:
                self.steps[colour] += length * steps
        behind, (root,), ahead = _cut([*before, *second, *first, *after], depth, 1)
        legs[move.behind], self.now.root, legs[move.ahead] = behind[::-1], root.colour, ahead

    def cost(self, weights: Mapping[str, int]) -> int:
        return sum(weights[colour] * steps for colour, steps in self.steps.items())


def _cut(blocks: list[Block], *lengths: int) -> list[list[Block]]:
    """Pieces of these lengths, and the rest."""
    pieces, rest = [], blocks[::-1]
    for wanted in lengths:
        piece = []
        while wanted:
            colour, length = rest.pop()
            piece.append(Block(colour, min(length, wanted)))
            if length > wanted:
                rest.append(Block(colour, length - wanted))
            wanted -= piece[-1].length
        pieces.append(joined(piece))
    return [*pieces, joined(reversed(rest))]


def replay_blocks(start: Arrangement, target: Arrangement, moves: Iterable[Move]) -> BlockReplay:
    replay = BlockReplay(start)
    for move in moves:
        replay.play(move)
    if replay.now != target:
        raise CheckFailed("the block moves do not reach the target")
    return replay

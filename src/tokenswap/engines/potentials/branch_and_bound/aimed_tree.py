"""A tree together with the LP that is trained to make it small."""

from __future__ import annotations

from collections.abc import Sequence

from tokenswap.engines.common.symmetry import automorphisms_of
from tokenswap.engines.potentials.branch_and_bound.estimate import TreeEstimate
from tokenswap.engines.potentials.branch_and_bound.frontier import WHOLE_TREE, Cube
from tokenswap.engines.potentials.branch_and_bound.tree import PairTree
from tokenswap.engines.potentials.lp.tuning import Round
from tokenswap.engines.potentials.training import Training
from tokenswap.engines.potentials.tuning import BRANCH, TRAINING
from tokenswap.runtime.certificates import BranchCertificate

_ESTIMATE_WIDTH = 300  # nodes kept at each level of an estimate
_WIDER_EACH_TURN = 30  # since later trees are larger
_WIDEST_ESTIMATE = 700  # beyond which the estimates gain little
# between estimates; longer rounds aim at staler samples
_RETRAINING = (Round(2, 150), Round(1.5, 150, revises_cuts=False))


class AimedTree:
    """The subtrees below `cubes`, under the LP's present shares. `tree` has those, if given."""

    def __init__(
        self,
        training: Training,
        cubes: Sequence[Cube] = (WHOLE_TREE,),
        tree: PairTree | None = None,
    ) -> None:
        self.run, self.training, self.lp, self.cubes = training.run, training, training.lp, cubes
        self.tree = tree or self._new_tree(automorphisms_of(self.lp.puzzle))
        self._estimated: tuple[int, TreeEstimate] | None = None

    def _new_tree(self, automorphisms: list[list[int]] | None) -> PairTree:
        is_whole = not len(self.cubes[0])
        spare = BRANCH.spare_scale if is_whole else BRANCH.piece_spare_scale
        alpha, beta, cuts = self.lp.shares(BRANCH.least_cut)
        shares = BranchCertificate(
            backwards=self.training.backwards, alpha=alpha, beta=beta,
            cuts=cuts if len(cuts) else None, scale=round(self.lp.resolution * spare),
            automorphisms=automorphisms,
        )  # fmt: skip
        return PairTree(self.lp.puzzle, shares)

    def estimate(self) -> TreeEstimate:
        """The estimate for the tree that would raise the bound by one step."""
        if self._estimated is None or self._estimated[0] != self.run.bound:
            self._estimated = (bound := self.run.bound), self.estimate_at(bound)
        return self._estimated[1]

    def estimate_at(self, budget: int) -> TreeEstimate:
        run, training = self.run, self.training
        width = min(_ESTIMATE_WIDTH + _WIDER_EACH_TURN * training.turns, _WIDEST_ESTIMATE)
        estimate = self.tree.estimate(budget, width, training.random, run.finished, self.cubes)
        if estimate.found is not None:
            run.offer(estimate.found[::-1] if training.backwards else estimate.found)
        return estimate

    def sample(self, estimate: TreeEstimate) -> bool:
        """Add some of its nodes to the LP's samples. Returns whether it has any."""
        if estimate.levels:
            self.training.add(*estimate.draw(TRAINING.samples, self.training.random))
        return bool(estimate.levels)

    def retrain(self, rounds: Sequence[Round] = _RETRAINING) -> None:
        training = self.training
        if not self.lp.order.has_begun:
            training.gather_cuts()
        elif self.sample(self.estimate()):
            training.retrain(rounds)
        if not self.run.finished():
            self.tree, self._estimated = self._new_tree(self.tree.shares.automorphisms), None
            self.estimate()

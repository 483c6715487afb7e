"""Lower bounds and relaxations that the kinds of proof have in common. The solvers use them too."""

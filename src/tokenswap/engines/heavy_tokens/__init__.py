"""An exact method for trees on which a few tokens are far heavier than the rest.

It is a decomposition. A SAT model lists every *skeleton*: an order of the heavy tokens' steps that
a schedule within the budget could have. The light tokens' part of each skeleton is then solved by
cost-bounded search under a potential. Read `search.py` first. See models/epochs.md.
"""

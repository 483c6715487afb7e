"""Search under a potential heuristic over pairs of tokens, which a linear program finds.

A *potential* gives a number to each two tokens on each two vertices. If no swap lowers their sum by
more than it costs, the sum is a lower bound. `lp/` finds a good potential. `branch_and_bound/`
searches under it when the tokens are distinct and of equal weight, and `bounded_search/` otherwise.
Read `search.py` first. See models/pair-bound.md and docs/search.md.
"""

"""A presolve for trees with long runs of one colour, which few tokens can afford to overtake.

It finds tokens that the budget bars from some homes, shrinks the tree to what the heavy tokens can
reach, and asks the epoch model whether other tokens can fill those homes. Read `search.py` first.
See models/long-chains.md.
"""

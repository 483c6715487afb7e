"""Depth-first branch and bound, for distinct tokens of equal weight.

A node branches on two adjacent tokens: they swap now, or they never swap with each other. The lemma
`now-or-never` says that this loses no optimum. The bound is a cost partitioning over the pairs of
tokens. Read `tree.py` first.
"""

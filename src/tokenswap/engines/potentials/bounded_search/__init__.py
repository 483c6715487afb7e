"""Cost-bounded search over arrangements, for any colours and weights.

It stores every arrangement that a schedule within a given cost could pass, by the potential, and
then raises that cost. Read `search.py` first.
"""

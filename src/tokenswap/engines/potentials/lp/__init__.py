"""The linear program that finds a potential, solved by a first-order method (PDHG).

Read `pair_lp.py` first.
"""

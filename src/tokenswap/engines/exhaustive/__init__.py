"""Bidirectional Dijkstra over all arrangements, with no bound and no pruning: the reference.

Read `in_python.py` first. `dijkstra.py` is the same search, compiled.
"""

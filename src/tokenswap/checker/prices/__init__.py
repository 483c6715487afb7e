"""The price bound, a Lagrangian relaxation in which each mover takes a cheapest path alone.

models/routes.md has the terms, and the lemma `prices` the proof. Read `bound.py` first.
"""

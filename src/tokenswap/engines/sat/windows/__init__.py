"""Core-guided search in *windows*, small connected parts of a tree that share one objective.

A solver finds a core far sooner in the part where it lies. Read `scheduler.py` first. See
models/windows.md.
"""

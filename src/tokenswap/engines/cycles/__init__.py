"""An abstraction bound for bushy trees: Dijkstra's algorithm on the outlines of the cycles.

It extends the paper's count of locked cycles from stars to any tree whose vertices are mostly
leaves. Read `search.py` first; the abstraction is in `checker/bounds/`. See docs/search.md.
"""

"""The CNF encodings and the objective's arithmetic, which the solvers import from here.

A stored proof holds a solver's log and not its formula. So what these files build, and the order of
its variables, may never change; `tests/stored/encodings.json` holds them to that.
"""

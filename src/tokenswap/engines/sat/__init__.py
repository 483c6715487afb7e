"""Token swapping as Boolean models, solved by SAT, core-guided MaxSAT, CP-SAT or a MILP solver.

The clauses come from `checker/encodings/`. `formulations/` turns them into models, `backends/`
solves a model, and `driver.py`, which is the file to read first, runs that in a child process.
`windows/` solves a large tree in parts. The top-level folder models/ has a page for each model.
"""

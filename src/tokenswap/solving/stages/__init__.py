"""The routes' stages. Each file imports its solvers only to run them."""

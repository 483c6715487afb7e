"""The methods that search, one to a folder. Each folder's docstring says what its method is.

A folder's `stages.py` is what a plan can run of it, and `warm_up.py` compiles its kernels. Neither
imports a solver until it is called. `tuning.py` has the settings that measurements have moved.
"""

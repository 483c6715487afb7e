"""Instances, results and the replay checker. Imports nothing else of ours."""

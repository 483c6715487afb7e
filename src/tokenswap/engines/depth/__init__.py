"""Schedules of few layers, which is parallel token swapping, alone or together with the cost.

Annealing finds schedules, and SAT models with one step for each layer prove bounds. Read
`stages.py` first. See models/depth.md and docs/depth.md.
"""

"""The search on cycles as a stage of a plan."""

from __future__ import annotations

from tokenswap.engines.cycles.search import search
from tokenswap.runtime.stage import Stage

CYCLES = Stage("the search on the outlines of the cycles", search)

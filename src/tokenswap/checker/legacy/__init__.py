"""Checks of what only earlier releases wrote into their proofs."""

"""Exact searches, and the beams that feed them."""

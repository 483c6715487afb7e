"""Arrangements packed into words and hashed, for the beam and the exact searches."""

"""Arrangements packed into words and hashed, and moves between them, for beams and searches."""

"""Exact searches, which may prove bounds."""

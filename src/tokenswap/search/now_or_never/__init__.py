"""The exact search for distinct tokens of equal weight."""

"""The exact search for any colours and weights."""

"""The exact search for trees with a few heavy tokens: list their skeletons, and settle each."""

"""Cost-bounded search over arrangements, for the kinds `table` and `epochs`."""

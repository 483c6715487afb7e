"""A few tokens on a large graph."""

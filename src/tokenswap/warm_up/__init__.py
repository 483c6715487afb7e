"""Compiling every kernel once, ahead of its first use."""

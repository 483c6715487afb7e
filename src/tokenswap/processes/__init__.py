"""Child processes that can always be stopped."""

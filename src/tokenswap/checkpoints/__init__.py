"""Work in progress, saved so that it can go on after a stop."""

"""Each route's list of stages: a portfolio of the engines, with their shares of the time."""

"""All the cheapest schedules of a puzzle, as the paths of one acyclic graph."""

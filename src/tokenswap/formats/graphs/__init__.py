"""One reader a graph format. `choice` chooses among them."""

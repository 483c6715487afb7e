"""How hot loops are compiled and cached, and the types and vectors that they use."""

"""The reference: bidirectional Dijkstra, with no bounds and no pruning."""

"""The reduction from vertex cover to token swapping on spiders. See docs/reduction.md."""

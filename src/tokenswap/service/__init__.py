"""The HTTP service, its job store and its web page. See docs/service.md."""

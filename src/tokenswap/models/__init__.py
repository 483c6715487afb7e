"""The time-expanded model and its back ends. The pages in models/ describe them."""

"""The local-clock model in parts, so that cores are found where they lie."""

"""The solver benchmark behind `tokenswap bench`."""

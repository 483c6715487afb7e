"""The link to Dask."""

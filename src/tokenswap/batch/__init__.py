"""Many pieces of work at once, in local processes or on Dask."""

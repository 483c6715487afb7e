"""What every method runs on: options, limits, the best answer so far, processes and kernels."""

"""Stand-ins for the token swappers of rustworkx and Qiskit."""

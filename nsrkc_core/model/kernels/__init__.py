"""The numba kernels. Each stage has its forward pass and, beside it, its exact reverse-mode adjoint."""

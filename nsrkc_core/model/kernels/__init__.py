"""The numba kernels. Each stage has its forward pass and, beside it, its exact reverse-mode adjoint.

An adjoint works back through its stage to give the objective's derivative by everything that the stage read.
`adjoint.x` and `d_x` are the objective's derivative by `x`. `y` counts years from 0, and `c` length classes.
"""

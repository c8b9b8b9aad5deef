"""The command line and the dashboard. Its modules are internal; the command line, routes and links are public."""

import os

# The matrices are small, and BLAS threads would only fight the server's own. This must precede importing NumPy.
for _variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ.setdefault(_variable, "1")

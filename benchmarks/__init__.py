"""Speed measurements. Run each from the top of the checkout, as in: python -m benchmarks.core"""

import app  # noqa: F401 (limits BLAS to one thread, as the product does)

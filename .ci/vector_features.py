"""Print the vector instructions that NumPy picks at run time on this machine, for NPY_DISABLE_CPU_FEATURES.

Their names differ between processors and versions of NumPy, and it refuses to switch off those of its baseline.
"""

import numpy as np

print(*np.show_config(mode="dicts")["SIMD Extensions"].get("found", []))

import os

# One thread per test process: the suite runs a process per core.
os.environ.setdefault("PJRT_NPROC", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# No array changes its type or its rank in silence, in this process or in those that it starts.
os.environ.setdefault("JAX_NUMPY_DTYPE_PROMOTION", "strict")
os.environ.setdefault("JAX_NUMPY_RANK_PROMOTION", "raise")

from jaxbearing.cache import enable_compilation_cache

enable_compilation_cache()

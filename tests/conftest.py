import os

# One thread per test process: the suite runs a process per core.
os.environ.setdefault("PJRT_NPROC", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from jaxbearing.cache import enable_compilation_cache

enable_compilation_cache()

# Every target needs only python3 (3.11 or later) and make, and sets up its own environment in .venv.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
LOWEST_VENV ?= .venv-lowest
GPU_VENV ?= .venv-gpu
# A test process for each core, as far as there are 3 GB of memory for each, and no more than 8.
JOBS ?= $(shell $(BIN)/python -c "import dask.system as s, distributed.system as m; \
	print(max(1, min(s.CPU_COUNT, m.MEMORY_LIMIT // (3 * 10**9), 8)))")

.PHONY: demo test test-quick test-lowest gpu-check lint reference docs

# Sweep a porous-insert journal into out/demo.zarr, and draw C_Q and k_s in out/demo.png.
demo: $(VENV)/.installed
	mkdir -p out
	$(BIN)/jaxbearing sweep examples/demo.toml --out out/demo.zarr --overwrite
	$(BIN)/jaxbearing plot out/demo.zarr --out out/demo.png

test: lint
	$(BIN)/pytest -n $(JOBS)

# The tests that compile little.
QUICK := tests/files tests/interface tests/numerics tests/docs/test_conventions.py tests/docs/test_site.py \
	tests/film/test_refusals.py tests/models/test_refusals.py \
	tests/sweeps/test_spaces.py tests/sweeps/test_tables.py tests/sweeps/test_continuation.py tests/optim/test_refusals.py
test-quick: lint
	$(BIN)/pytest -n $(JOBS) $(QUICK)

# The tests, with each dependency at its lower bound in pyproject.toml. Those releases need PYTHON to be 3.11.
test-lowest: BIN := $(LOWEST_VENV)/bin
test-lowest: $(LOWEST_VENV)/.installed
	PYTHONPATH="$(CURDIR)" $(BIN)/pytest -n $(JOBS) $(TESTS)

# Compile every family of model for two GPUs. It needs Linux and 6 GB for CUDA's libraries, but no GPU.
gpu-check: $(GPU_VENV)/.installed
	PYTHONPATH="$(CURDIR)" $(GPU_VENV)/bin/python benchmarks/gpu_check.py $(CASES)

lint: $(VENV)/.installed-test
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# Write docs/reference.md from the declarations of parameters and outputs.
reference: $(VENV)/.installed
	PYTHONUTF8=1 $(BIN)/jaxbearing describe --markdown > $(VENV)/reference.md
	mv $(VENV)/reference.md docs/reference.md

# Build the manual as a site in out/site. A broken link or reference fails the build.
docs: $(VENV)/.installed-docs
	$(BIN)/python -m scripts.manual

$(VENV)/.installed: pyproject.toml
	@$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('Python 3.11 or later is needed: make PYTHON=...')"
	$(PYTHON) -m venv --clear $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.installed-test: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[test]"
	touch $@

$(VENV)/.installed-docs: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[docs]"
	touch $@

$(LOWEST_VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(LOWEST_VENV)
	grep -oE '"[A-Za-z][^" ]*>=[0-9.]+' pyproject.toml | sed -E 's/"//; s/\[.*\]//; s/>=/==/' > $(LOWEST_VENV)/lowest.txt
	$(LOWEST_VENV)/bin/python -m pip install --quiet --disable-pip-version-check \
		--constraint $(LOWEST_VENV)/lowest.txt --editable ".[test]"
	touch $@

$(GPU_VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(GPU_VENV)
	$(GPU_VENV)/bin/python -m pip install --quiet --disable-pip-version-check --editable ".[cuda]"
	touch $@

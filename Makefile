PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
# Tests start many Python processes, and without stored bytecode each would compile the whole library again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo serve test verify lint bench

demo: $(VENV)/.has-core
	$(BIN)/reciprocity demo

serve: $(VENV)/.has-core
	$(BIN)/reciprocity serve

test: $(VENV)/.has-dev
	$(BIN)/pytest -n 2 --dist worksteal

verify: $(VENV)/.has-dev
	$(BIN)/pytest -n 2 --dist worksteal -m "slow or end_to_end" -rP

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright --pythonpath $(BIN)/python

bench: $(VENV)/.has-bench
	$(BIN)/python benchmarks/engine.py
	$(BIN)/python benchmarks/features.py
	$(BIN)/python benchmarks/networks.py
	$(BIN)/python benchmarks/network_files.py
	$(BIN)/python benchmarks/takeovers.py

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-core: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.has-%: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@

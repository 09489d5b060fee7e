PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test lint lowest docs

run: $(VENV)/.installed
	$(BIN)/framerel run models/storage_hall.toml

# The tests start many workers, and each would compile the package again if no bytecode were kept.
test: $(VENV)/.developing
	PYTHONDONTWRITEBYTECODE= OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist worksteal

lint: $(VENV)/.developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Runs each command with the lowest versions that pyproject.toml allows.
lowest:
	PYTHON=$(PYTHON) bash .ci/lowest

# Writes the generated pages: the study-file reference and the verification table.
docs: $(VENV)/.developing
	$(BIN)/python docs/generate.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install -q -c constraints.txt -e .
	touch $@

$(VENV)/.developing: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install -q -c constraints.txt -e ".[dev,cluster,cfast]"
	touch $@

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
QUICK := tests/test_dependencies.py tests/test_readme.py histosym README.md docs

.PHONY: demo test oldest mutations lint bench atlas catalogue clean

demo: $(VENV)/.has-base
	$(BIN)/histosym certify examples/discs.csv

test: $(VENV)/.has-test
	$(BIN)/python -m pytest -q -n auto --dist worksteal

# A quick part of the tests, on the oldest versions that pyproject.toml allows, and with gmpy2 under mpmath and SymPy.
oldest:
	$(PYTHON) -m venv $(VENV)-oldest
	$(VENV)-oldest/bin/python -m pip install --quiet --disable-pip-version-check gmpy2 $$($(PYTHON) .ci/oldest.py)
	$(VENV)-oldest/bin/python -m pytest -q -n auto $(QUICK)

lint: $(VENV)/.has-test $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

mutations: $(VENV)/.has-test
	$(BIN)/python -m tests.lebesgue.mutations

bench: $(VENV)/.has-bench
	$(BIN)/python -m benchmarks

atlas: $(VENV)/.has-base
	$(BIN)/python -m histosym.design.atlas

catalogue: $(VENV)/.has-symfem
	nice $(BIN)/python -m examples.symfem_catalogue

clean:
	rm -rf .venv .venv-oldest build dist *.egg-info .pytest_cache .mypy_cache .ruff_cache .hypothesis

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@

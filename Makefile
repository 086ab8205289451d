# Each target makes the environment that it needs from python3 alone.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PEER := .venv-hydesign
LOWEST := .venv-lowest
HOPP := .venv-hopp

.PHONY: demo test test-lowest lint bench

demo: $(VENV)/.installed
	$(BIN)/hppflow size example:india-good-solar --out runs/demo

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n 2 --dist loadgroup

# The tests on the oldest version of each dependency that pyproject.toml allows; needs Python 3.11.
test-lowest: $(LOWEST)/.installed
	$(LOWEST)/bin/pytest -n 2 --dist loadgroup

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/mkdocs build --quiet --site-dir build/site

# BENCH takes options, such as BENCH=--quick.
bench: $(VENV)/.installed-dev $(PEER)/.installed $(HOPP)/.installed
	$(BIN)/python -m benchmarks --hydesign $(PEER)/bin/python --hopp $(HOPP)/bin/python $(BENCH)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "hppflow needs Python 3.11 or later")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	@echo "Installing hppflow into $(VENV), which takes a minute or two the first time."
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	@touch $@ $(VENV)/.installed

$(LOWEST)/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info[:2] != (3, 11) and "Set PYTHON to a Python 3.11")'
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --editable ".[test]"
	@touch $@

$(PEER)/.installed:
	$(PYTHON) -m venv $(PEER)
	$(PEER)/bin/python -m pip install --quiet hydesign==1.7.0
	@touch $@

# HOPP calls the solver CBC but does not bring it. PuLP, also from COIN-OR, does.
$(HOPP)/.installed:
	$(PYTHON) -m venv $(HOPP)
	$(HOPP)/bin/python -m pip install --quiet "HOPP==3.4.*" "pulp==2.9.*"
	ln -sf "$$($(HOPP)/bin/python -c 'import pulp; print(pulp.PULP_CBC_CMD().path)')" $(HOPP)/bin/cbc
	@touch $@

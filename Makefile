# Each target makes the environment that it needs from python3 alone.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PEER := .venv-hydesign
HOPP := .venv-hopp

.PHONY: demo test lint bench

demo: $(VENV)/.installed
	$(BIN)/hppflow size example:india-good-solar --out runs/demo

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n 2 --dist loadgroup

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

$(PEER)/.installed:
	$(PYTHON) -m venv $(PEER)
	$(PEER)/bin/python -m pip install --quiet hydesign==1.7.0
	@touch $@

$(HOPP)/.installed:
	$(PYTHON) -m venv $(HOPP)
	$(HOPP)/bin/python -m pip install --quiet "HOPP==3.4.*"
	@touch $@

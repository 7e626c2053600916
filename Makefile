# Every target sets up what it needs in a virtual environment.
SYSTEM_PYTHON ?= python3
VENV ?= .venv
PYTHON := $(VENV)/bin/python
INSTALL := $(PYTHON) -m pip install --quiet --disable-pip-version-check --editable
WORKBENCH := $(PYTHON) -m workbench

.PHONY: demo test lint certificates bench

demo: $(VENV)/.base
	@echo "== The paper's first example, by every method"
	@$(WORKBENCH) compare --example paper1
	@echo; echo "== The same, to 50 proved digits"
	@$(WORKBENCH) solve --example paper1 --digits 50
	@echo; echo "== The paper's statements, machine-checked"
	@$(PYTHON) -m theory --summary

# One BLAS thread to a worker, or the workers' threads fight over the cores.
test: $(VENV)/.test
	OMP_NUM_THREADS=1 $(PYTHON) -m pytest -n 2 --dist worksteal

lint: $(VENV)/.lint $(VENV)/.test
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy

certificates: $(VENV)/.base
	$(WORKBENCH) certify --example paper1 --digits 100 -o certificates/paper-example-1.json
	$(WORKBENCH) certify --example paper2 --digits 100 -o certificates/paper-example-2.json

bench: $(VENV)/.bench
	$(PYTHON) -m benchmarks $(ONLY)

include notebooks.mk

$(PYTHON):
	$(SYSTEM_PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(PYTHON)
	$(INSTALL) .
	@touch $@

$(VENV)/.test: pyproject.toml | $(PYTHON)
	$(INSTALL) ".[test,notebooks]"
	@touch $@

$(VENV)/.%: pyproject.toml | $(PYTHON)
	$(INSTALL) ".[$*]"
	@touch $@

PYTHON ?= python3
BIN = .venv/bin

.PHONY: demo test lint book check docs bench

demo book check docs: .venv/installed
	$(BIN)/scons -Q -j2 $@ $(ARGS)

test: .venv/installed
	$(BIN)/pytest -n 2 $(ARGS)

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/installed
	$(BIN)/pip install --quiet --editable ".[bench]"
	$(BIN)/python benchmarks/accuracy.py
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/scale.py

.venv/installed: pyproject.toml setup.py $(wildcard user/deghost/M*.py)
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	$(BIN)/python -m compileall -q user
	touch $@

# Each target first makes what it needs in .venv, with the versions in constraints.txt.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: demo app test lint

demo: .venv/installed
	$(BIN)/shoptwin demo

app: .venv/installed
	$(BIN)/shoptwin app

test: .venv/installed-dev
	PATH="$(CURDIR)/$(BIN):$$PATH" pytest -n auto --maxprocesses 4 --dist loadfile

lint: .venv/installed-dev out/esp32-stubs
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/mypy --config-file firmware/mypy.ini
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e ".[dev]"
	touch .venv/installed $@

# Apart from the rest, since they replace the standard library's own types.
out/esp32-stubs: | $(BIN)/python
	$(INSTALL) --target $@ micropython-esp32-stubs

# Every target sets up what it needs in .venv. Only Python 3.11 or later must be there already.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

# Tests start many processes, and each would otherwise compile the sources again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: web demo test lint bench wheel clean

demo: web
	$(BIN)/netwright demo $(ARGS)

test: lint web
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python hatch_build.py lint

# Builds the web page again only if frontend/ has changed.
web: $(READY)
	$(BIN)/python hatch_build.py

bench: $(READY)
	$(BIN)/python -m benchmarks.solvers $(ARGS)

wheel: $(READY)
	$(BIN)/pip wheel --no-deps --wheel-dir dist .

clean:
	find solvers backend tests benchmarks -name __pycache__ -prune -exec rm -rf {} +
	rm -rf dist

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --editable '.[dev]'
	$(BIN)/pip install --quiet --no-compile --no-deps 'pyNTM>=5,<6'
	touch $@

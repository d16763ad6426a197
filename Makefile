# Every target sets up what it needs, in .venv and in Netwright's cache. Only Python 3.11 to 3.14 must be there already.
# PYTHON=... chooses the Python, and ARGS=... goes to the target's command. CONTRIBUTING.md describes the targets.
BIN := .venv/bin
READY := .venv/.installed
INSTALL := $(BIN)/pip install --quiet --no-compile --only-binary :all:

# Dask's workers solve at this low priority. At a higher one, the tests would starve the solves that they wait for.
PYTEST := nice -n 10 $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder --max-worker-restart 0

# Tests start many processes, and each would otherwise compile the sources again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test quick lint lint-python lint-page web kernels neo4j chromium bench wheel clean always

demo: web
	$(BIN)/netwright demo $(ARGS)

test: $(READY)
	@$(MAKE) --no-print-directory -j lint kernels neo4j chromium
	$(PYTEST) $(ARGS)

# The tests with "agree" in their names set the solvers against brute force on many cases. A -k in ARGS brings them back.
quick: $(READY)
	@$(MAKE) --no-print-directory -j lint kernels
	$(PYTEST) -m "not server" -k "not agree" $(ARGS)

lint: lint-python lint-page

# The tests run on POSIX, so the types are checked as for Windows: that catches what only POSIX has.
lint-python: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --platform win32
	$(BIN)/lint-imports

lint-page: web
	$(BIN)/python hatch_build.py lint

# Builds the web page again only if frontend/ has changed.
web: $(READY)
	$(BIN)/python hatch_build.py

kernels: $(READY)
	$(BIN)/netwright compile

neo4j: $(READY)
	$(BIN)/python -c "from netwright.graph.server import jars; jars.install()"

chromium: $(READY)
	$(BIN)/python -m tools.chromium

bench: $(READY)
	$(BIN)/python -m benchmarks.solvers $(ARGS)

wheel: $(READY)
	$(BIN)/pip wheel --no-deps --wheel-dir dist .

clean:
	find solvers backend tests benchmarks tools -name __pycache__ -prune -exec rm -rf {} +
	rm -rf dist

$(READY): pyproject.toml .venv/pyvenv.cfg
	@echo "Installing Netwright and its libraries into .venv"
	@$(INSTALL) --editable '.[dev]' || { echo "If pip found no matching distribution, that library has no wheel \
	for this system. Netwright needs Linux with glibc 2.28, or macOS 14 (13 on an Intel Mac), or later." >&2; exit 1; }
	@$(INSTALL) --no-deps 'pyNTM>=5,<6'
	@touch $@

.venv/pyvenv.cfg: always
	@PYTHON="$(PYTHON)" sh tools/make_venv.sh

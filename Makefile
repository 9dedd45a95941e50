PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo install test lint docs bench calibration

demo: install
	$(BIN)/tailrace demo demo --prefect

install: .venv/installed

# One worker more than two cores, since some tests wait for servers.
test: install
	$(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder

bench: .venv-bench/installed
	.venv-bench/bin/python -m benchmarks $(ONLY)

calibration: install
	$(BIN)/python -m calibration $(ONLY)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: install
	$(BIN)/python -m docs.generate

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[test,lint]"
	$(BIN)/python -m compileall -q analytics flows warehouse
	touch $@

# Some benchmarks start the tests' servers.
# skfolio brings cvxpy-base, which overwrites cvxpy with an older release, so cvxpy goes in last.
.venv-bench/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/pip install --quiet "pip>=25.1"
	.venv-bench/bin/pip install --quiet --constraint constraints.txt --editable ".[test]" --group peers
	.venv-bench/bin/pip install --quiet --constraint constraints.txt --force-reinstall --no-deps cvxpy
	touch $@

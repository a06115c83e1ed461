PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench validation clean

demo: .venv/.installed
	$(BIN)/ship-explorer run tanker

test: .venv/.installed
	$(BIN)/python -m compileall -q evaluators explorer  # or each command that a test starts may do so again
	$(BIN)/ship-explorer evaluate yangtze > /dev/null  # compiles the kernels once, for all test processes
	$(BIN)/pytest -q -n 2 --dist worksteal

lint: .venv/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.installed
	$(BIN)/pip install -q -c constraints.txt -e ".[bench]"
	$(BIN)/python -m benchmarks $(ONLY)

validation: .venv/.installed
	$(BIN)/python -m validation

.venv/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -c constraints.txt -e ".[cluster,dev]"
	touch $@

clean:
	rm -rf .venv dist

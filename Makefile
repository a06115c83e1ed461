PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -q -n 2 --dist worksteal

.PHONY: demo compiled test quick test-without-simd lint docs bench validation clean

demo: .venv/.installed
	$(BIN)/ship-explorer run tanker

compiled: .venv/.installed
	$(BIN)/python -m compileall -q evaluators explorer  # or each command that a test starts may do so again
	$(BIN)/ship-explorer compile  # compiles the kernels once, for all test processes

test: compiled
	$(PYTEST)

# About a minute: studies, tables, the model, stored results and the commands, without searches or a browser.
QUICK := $(addprefix tests/explorer/,cli/test_commands.py cli/test_bad_input.py model results study tables test_one_answer.py)
quick: compiled
	$(PYTEST) -m "not search" $(QUICK)

# NumPy rounds differently without its vector instructions, so a search takes another path, as on another processor.
test-without-simd: compiled
	NPY_DISABLE_CPU_FEATURES="$$($(BIN)/python .ci/vector_features.py)" $(PYTEST) -m search

lint: .venv/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed
	$(BIN)/python -m manual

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

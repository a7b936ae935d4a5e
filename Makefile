PYTHON ?= python3
BIN := .venv/bin
INSTALL_EXTRA = $(BIN)/python -m pip install
LOWEST_TESTS := tests/test_api.py tests/test_limits.py $(wildcard tests/*spreadsheets*) tests/language tests/test_exported_tables.py \
  $(addprefix tests/importers/test_,pdf_reader.py pdf_marks.py word_marks.py) \
  tests/compiler/test_columns.py tests/formulas/test_registry.py tests/studies/test_sweep.py \
  $(addprefix tests/cli/test_,audit.py sweep.py process.py::test_a_terminal_gets_a_progress_bar) \
  $(addprefix tests/render/test_,indonesian.py packages.py scripts.py validators.py) \
  tests/web/test_guard.py::test_the_command_listens_on_loopback_with_a_new_token

.PHONY: demo studies test test-lowest lint bench clean

demo: .venv/installed
	@$(BIN)/python -m tools.demo

studies: .venv/installed
	$(BIN)/python reports/studies/kusumastuti.py
	$(BIN)/python reports/studies/sulandari.py

test: .venv/installed-test
	$(BIN)/python -m pytest -n auto --dist loadgroup

# The tests that call each dependency, on the oldest versions that pyproject.toml allows.
test-lowest: .venv/lowest/installed
	.venv/lowest/bin/python -m pytest -n auto $(LOWEST_TESTS)

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-bench
	$(BIN)/python -m benchmarks

clean:
	rm -rf .venv
	find reports -name '*.pdf' -delete

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-%: .venv/installed
	$(INSTALL_EXTRA) --quiet --editable ".[$*]"
	touch $@

# The tools of the tests come second, and may not raise any version.
.venv/lowest/installed: .venv/installed
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(@D)
	$(BIN)/uv pip install --quiet --python $(@D) --resolution lowest-direct --requirements pyproject.toml
	$(BIN)/uv pip freeze --quiet --python $(@D) > $(@D)/versions.txt
	$(BIN)/uv pip install --quiet --python $(@D) --constraints $(@D)/versions.txt --requirements pyproject.toml --extra test
	touch $@

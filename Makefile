# Each target does its own set-up.
PYTHON ?= python3
# Tests mostly wait, so there can be more workers than cores.
WORKERS ?= 4
BIN := .venv/bin
READY := .venv/.ready

.PHONY: demo test lint bench pins servers

demo: $(READY)
	$(BIN)/rigmon demo

test: $(READY) servers
	$(BIN)/pytest -n $(WORKERS) --dist worksteal $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# About 45 minutes, on an otherwise idle machine. `make bench BENCH=replay` runs one.
BENCH ?= live links replay log_shapes week bridge pages web survival release
bench: $(READY) servers
	@set -e; for name in $(BENCH); do echo "== $$name"; $(BIN)/python -m benchmarks.$$name; done

# Keeps the present versions where it can. `make pins ARGS=--upgrade` takes the newest.
pins: | $(READY)
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements-dev.txt $(ARGS)

servers:
	@sh scripts/install-servers.sh

$(READY): pyproject.toml requirements-dev.txt
	@sh scripts/make-venv.sh "$(PYTHON)"
	@touch $@

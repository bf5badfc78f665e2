PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test lint bench clean

# Serve the example at http://127.0.0.1:8000. Pass options as ARGS="--port 8080".
run: $(VENV)/.with-full $(VENV)/.kernels
	$(BIN)/owlnest serve ontologies $(ARGS)

test: $(VENV)/.with-test $(VENV)/.kernels
	$(BIN)/pytest -n auto --dist worksteal $(ARGS)

lint: $(VENV)/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.with-bench $(VENV)/.kernels
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf $(VENV) benchmarks/.data

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# Numba notices a change only in a kernel's own file, and kernels share helpers and tables from these folders.
$(VENV)/.kernels: $(wildcard service/owlnest/graph/*.py service/owlnest/evaluation/literals/*.py) | $(BIN)/python
	find service -name '*.nb[ic]' -delete
	touch $@

# The package with one of its extras.
$(VENV)/.with-%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable ".[$*]"
	touch $@

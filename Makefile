# Looked for only when an environment is made. `make PYTHON=...` names another.
PYTHON ?= $(or $(shell scripts/find-python.sh),$(error no Python that fits was found))
BIN := .venv/bin
JOBS ?= 2

.PHONY: run test lint docs reference interface mpi test-mpi test-models test-sanitized bench

run: .venv/installed
	$(BIN)/nestspec run maes2021/aab

test: lint
	$(BIN)/pytest -n $(JOBS) --dist loadfile

test-models: .venv/installed
	$(BIN)/pytest -n $(JOBS) -m models

lint: .venv/installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed
	$(BIN)/mkdocs build --strict

reference: .venv/installed
	$(BIN)/python scripts/reference.py

interface: .venv/installed
	$(BIN)/python tests/promises/interface.py

mpi: .venv-mpi/installed

test-mpi: mpi
	.venv-mpi/bin/pytest -m mpi tests/mpi

# Each model of the standard engine would take a minute more to compile.
SANITIZED := $(patsubst %,tests/backends/nest/test_%.py,kernel driven_rules sums inputs data_inputs triggers synapse_models \
		delivery source_order formulas spike_trains correlated_spikes tables) \
	tests/backends/nest/test_engines.py::test_the_vector_engine_gives_the_same_bits_on_any_number_of_threads \
	tests/backends/nest/test_engines.py::test_a_saved_state_goes_on_exactly tests/backends/nest/test_scripting.py

test-sanitized: .venv/installed
	scripts/sanitized.sh $(BIN)/pytest --capture=sys -k 'not standard' $(SANITIZED)

# The networks beside PyNEST need neither Brian2 nor MPI.
NETWORKS := networks vogels_abbott brunel brunel_stdp microcircuit sheet

bench: .venv/installed $(if $(filter-out $(NETWORKS),$(or $(ONLY),all)),.venv-brian2/installed mpi)
	$(BIN)/python -m benchmarks $(ONLY)

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

.venv-mpi/installed: pyproject.toml scripts/mpi-nest.sh
	$(PYTHON) -m venv .venv-mpi
	scripts/mpi-nest.sh .venv-mpi
	.venv-mpi/bin/python -m pip install --quiet --editable '.[mpi]' pytest
	touch $@

# Brian2 2.9 needs an older NumPy than the rest.
.venv-brian2/installed:
	$(PYTHON) -m venv .venv-brian2
	.venv-brian2/bin/python -m pip install --quiet 'brian2==2.9.*' 'numpy<2.3'
	touch $@

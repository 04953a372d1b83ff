PYTHON ?= python3
CORES ?= 8
BIN := .venv/bin

.PHONY: paper test lint benchmark

paper: .venv/installed
	$(BIN)/snakemake --cores $(CORES)

test: .venv/installed
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: .venv/installed
	$(BIN)/ruff check . .ci
	$(BIN)/ruff format --check . .ci
	$(BIN)/mypy
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check Snakefile workflow

benchmark: .venv/installed-benchmark
	$(BIN)/snakemake --cores $(CORES) --forcerun run_benchmark -- plot_benchmark
	sed '/^<!-- make benchmark writes/q' docs/speed.md | cat - results/report/benchmark.md > speed.part
	mv speed.part docs/speed.md

.venv/installed: requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

.venv/installed-benchmark: requirements-benchmark.txt .venv/installed
	$(BIN)/pip install --quiet --requirement requirements-benchmark.txt
	touch $@

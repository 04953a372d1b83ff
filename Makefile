PYTHON ?= python3
CORES ?= 8
BIN := .venv/bin

.PHONY: paper check accept seeds install quick test lint docs rule-graph benchmark cwinpy cwinpy-benchmark pyfstat pyfstat-benchmark

paper: .venv/installed
	$(BIN)/snakemake --cores $(CORES)

# Naming a file of the paper's keeps a `run` in config.yaml from standing in for it.
WHOLE_PAPER = $(BIN)/snakemake --cores $(CORES) --keep-going --config scan= -- all results/claims.ok
COMPARE = PYTHONPATH=.ci:scripts $(BIN)/python -m compare

# The comparison follows a failed build too, such as one with a claim out of range.
check: .venv/installed
	$(WHOLE_PAPER); built=$$?; $(COMPARE) && exit $$built

accept: .venv/installed
	$(WHOLE_PAPER)
	$(COMPARE) --accept
	$(MAKE) docs

# The scatter from which the claims' ranges are set.
seeds: .venv/installed
	$(BIN)/snakemake --cores $(CORES) --config 'scan={seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]}'
	cp results/scan.csv results/seeds.csv

install: .venv/installed

quick: .venv/installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadfile -m "not slow" --ignore tests/workflow

test: .venv/installed
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: .venv/installed
	$(BIN)/ruff check . .ci
	$(BIN)/ruff format --check . .ci
	$(BIN)/mypy
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check Snakefile workflow examples

# The pages that are made from the code, and the figures that the others quote.
docs: .venv/installed
	$(BIN)/python docs/generate.py

# The picture in docs/design.md. It needs Graphviz.
rule-graph: .venv/installed
	$(BIN)/snakemake --rulegraph > docs/rules.dot
	gvpr -c 'N{color="gray40"} N[label=="all" || label=="mark_start"]{delete($$G,$$)}' docs/rules.dot \
		| dot -Tpng -Gdpi=110 -Grankdir=LR -Gnodesep=0.1 -Granksep=0.35 \
			-Npenwidth=1 -Nheight=0.3 -Epenwidth=1 -o docs/rules.png

benchmark: .venv/installed-benchmark
	$(BIN)/snakemake --cores $(CORES) --config scan= --forcerun run_benchmark -- plot_benchmark
	$(call rewrite,speed,benchmark)

cwinpy: .venv-cwinpy/installed
	.venv-cwinpy/bin/pytest --numprocesses 2 --noconftest tests/with_cwinpy

cwinpy-benchmark: .venv-cwinpy/installed
	PYTHONPATH=scripts OMP_NUM_THREADS=1 .venv-cwinpy/bin/python -m benchmarks.cwinpy
	$(call rewrite,cwinpy,cwinpy)

pyfstat: .venv-pyfstat/installed
	PATH="$(CURDIR)/.venv-pyfstat/bin:$$PATH" OMP_NUM_THREADS=1 \
		pytest --numprocesses 2 --noconftest tests/with_pyfstat

pyfstat-benchmark: .venv-pyfstat/installed
	PATH="$(CURDIR)/.venv-pyfstat/bin:$$PATH" PYTHONPATH=scripts OMP_NUM_THREADS=1 python -m benchmarks.pyfstat
	$(call rewrite,search,pyfstat)

# Replace the end of docs/$(1).md, from its marker on, by results/report/$(2).md.
rewrite = sed '/^<!-- make .* writes/q' docs/$(1).md | cat - results/report/$(2).md > $(1).part \
	&& mv $(1).part docs/$(1).md

.venv/installed: requirements.txt pyproject.toml src/baryrom/__init__.py
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

.venv/installed-benchmark: requirements-benchmark.txt .venv/installed
	$(BIN)/pip install --quiet --requirement requirements-benchmark.txt
	touch $@

.venv-cwinpy/installed: requirements-cwinpy.txt pyproject.toml
	$(PYTHON) -m venv .venv-cwinpy
	.venv-cwinpy/bin/pip install --quiet --requirement requirements-cwinpy.txt
	.venv-cwinpy/bin/pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

# At the same versions, but without CWInPy, which needs GSL to be built.
.venv-pyfstat/installed: requirements-cwinpy.txt pyproject.toml
	$(PYTHON) -m venv .venv-pyfstat
	.venv-pyfstat/bin/pip install --quiet --constraint requirements-cwinpy.txt \
		--editable ".[pyfstat]" bilby pytest pytest-xdist tabulate
	touch $@

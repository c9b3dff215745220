PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo test lint format config

demo: .venv/run.installed
	$(BIN)/snakemake --cores $(CORES) all

test: .venv/test.installed
	tests/system-packages.sh
	$(BIN)/pytest -n 2 --dist loadgroup

lint: .venv/test.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

format: .venv/test.installed
	$(BIN)/ruff check --fix-only --quiet .
	$(BIN)/ruff format .
	$(BIN)/snakefmt Snakefile workflow

# Rewrite config.yaml after a change to ieeg_speech/config.
config: .venv/run.installed
	$(BIN)/python -m ieeg_speech.config.template > config.yaml

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/run.installed: requirements/run.txt | $(BIN)/python
	$(BIN)/pip install --quiet -r requirements/run.txt
	touch $@

.venv/test.installed: .venv/run.installed requirements/test.txt requirements/pretrained.txt
	$(BIN)/pip install --quiet -r requirements/test.txt
	$(BIN)/pip install --quiet --no-deps -r requirements/pretrained.txt
	touch $@

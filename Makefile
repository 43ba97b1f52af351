# Set-up only: the work itself is in the Snakefile and the tests.
PYTHON ?= python3
CORES ?= 8
ACTIVATE = . .venv/bin/activate

.PHONY: report quick test lint setup

report: setup
	$(ACTIVATE) && snakemake --cores $(CORES) $(ARGS)

quick: setup
	$(ACTIVATE) && snakemake --cores $(CORES) $(ARGS) --configfile workflow/quick.yaml

test: setup
	$(ACTIVATE) && pytest --numprocesses 2 --dist loadfile $(ARGS)

lint: setup
	$(ACTIVATE) && ruff check . && ruff format --check . && mypy && lint-imports
	$(ACTIVATE) && snakefmt --check Snakefile workflow && snakemake --lint

setup: .venv/installed

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "convexlab needs Python 3.11 or later: make PYTHON=/path/to/python")'
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --no-deps --requirement requirements.txt
	.venv/bin/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

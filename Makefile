# One word for each everyday job. They run in the active Python environment; see docs/contributing.md.

PYTHON ?= python3

# Every script in benchmarks/ that can be run, but for those that rewrite the package's models.
RUNNABLE = $(basename $(notdir $(shell grep -l '^if __name__ == "__main__"' benchmarks/*.py)))
BENCHMARKS ?= $(filter-out train_%,$(RUNNABLE))

.PHONY: build test lint format docs benchmarks lowest ci clean

build:
	$(PYTHON) setup.py -q build_ext --inplace

test: build
	$(PYTHON) -m pytest -n auto

lint:
	ruff check
	ruff format --check
	find src -name '*.pyx' -o -name '*.pxd' | xargs cython-lint
	mypy

format:
	ruff check --fix-only
	ruff format
	$(PYTHON) docs/reference.py

docs:
	mkdocs build

benchmarks: build
	@for name in $(BENCHMARKS); do \
		echo "== $$name"; $(PYTHON) benchmarks/$$name.py $(if $(DATA),"$(DATA)") || exit; \
	done

lowest:
	bash tests/checks/lowest_versions.sh -n auto

ci:
	bash .ci/run

clean:
	rm -rf build dist wheelhouse src/*.egg-info .hypothesis .mypy_cache .pytest_cache .ruff_cache
	find src -name '*.so' -delete
	find src tests benchmarks -name __pycache__ -prune -exec rm -r {} +

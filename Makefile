PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test soak lint schemas tools

demo: .venv/.installed
	$(BIN)/bidproof demo

test: .venv/.installed-test
	$(BIN)/pytest -n 2 --dist worksteal -m "not soak"

soak: .venv/.installed-test
	$(BIN)/pytest -n 2 --dist worksteal -m soak

lint: .venv/.installed-test .venv/.installed-lint node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

# Every extra that a check can use, in one call of pip.
tools: .venv/.installed-test,lint,benchmark
	touch .venv/.installed .venv/.installed-test .venv/.installed-lint

# The OCDS schemas are not ours to ship. These two source packages carry copies.
schemas: .venv/ocds

.venv/ocds: | $(BIN)/python
	$(BIN)/python -m pip download --quiet --disable-pip-version-check --no-deps \
		--no-binary ocdskit,ocdsmerge --dest $@.new ocdskit==1.7.0 ocdsmerge==0.8.0
	cd $@.new && for archive in *.tar.gz; do tar -xzf $$archive; done
	mv $@.new $@

node_modules/.installed: package.json
	npm install --silent --no-package-lock --no-audit --no-fund --ignore-scripts
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@

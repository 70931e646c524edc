PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-qgis lint wheel plugin bench

demo: .venv/installed
	mkdir -p demo
	$(BIN)/visada viewshed --dem sample_dem/jacksboro.tif --site 36.485,-84.2308 --height 30 --name Tower \
		--radius 15km --target-height 2 -o demo/view.kmz -o demo/view.geojson -o demo/view.tif -o demo/view.png

test: .venv/installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadgroup

# The plugin in QGIS 3.40, in a chroot that is kept in QGIS_ROOT. It needs root.
test-qgis:
	tests/qgis_plugin/newer_qgis.sh $(PYTEST_ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel: .venv/installed-dev
	$(BIN)/python -m build

plugin:
	$(PYTHON) qgis_plugin/build.py

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks $(TOPICS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Visada needs Python 3.11 or later: run make PYTHON=python3.11"; exit 1; }
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ .venv/installed

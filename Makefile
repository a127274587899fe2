PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
WINDOWS_TESTS ?= tests/analytics/importing tests/analytics/store tests/fixtures \
	tests/analytics/monitoring/test_monitoring.py \
	tests/dashboard/cli tests/dashboard/test_cli.py tests/dashboard/test_monitoring_commands.py

# Tests start many processes, and each would otherwise compile the whole source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test pytest bench lint browser nginx test-windows test-floors

run: .venv/installed
	$(BIN)/windwatch demo
	$(BIN)/windwatch serve

# The linters run beside the tests, so that no core waits for them.
test: .venv/installed-dev
	@$(MAKE) --no-print-directory --keep-going -j 2 lint pytest

pytest: browser nginx
	$(BIN)/pytest -n 2

# On Windows' Python under Wine; see docs/deploying.md.
test-windows: | $(BIN)/python
	PYTHON=$(BIN)/python tools/windows python -m pytest -p no:cacheprovider -n 2 $(WINDOWS_TESTS)

# With each dependency at the lowest version that pyproject.toml allows.
test-floors: .venv/installed-dev
	$(BIN)/python tools/floors.py

# DATA names a folder of public SCADA data; see docs/results.md.
bench: browser
	$(BIN)/python -m benchmarks $(DATA)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The tests take a Chromium from PATH, or else Playwright's own. They prefer its headless shell.
browser: .venv/installed-dev
	@{ command -v chromium || command -v chromium-browser || command -v google-chrome; } >/dev/null \
	|| { [ "$$(id -u)" = 0 ] && apt-get update -qq \
		&& apt-get install -y -qq chromium chromium-headless-shell; } \
	|| $(BIN)/playwright install chromium

# A test starts its own nginx. RUNLEVEL=1 keeps the package from starting the system's service.
nginx: | browser
	@PATH="$$PATH:/usr/sbin" command -v nginx >/dev/null \
	|| { [ "$$(id -u)" = 0 ] && apt-get update -qq && RUNLEVEL=1 apt-get install -y -qq nginx-light \
		&& update-rc.d nginx disable; } \
	|| echo "nginx is missing. Install it to test Windwatch behind a proxy."

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e ".[dev]"
	touch $@ .venv/installed

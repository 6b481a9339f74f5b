# `make` builds into .venv and counts a sample. docs/development.md describes the other targets.

PYTHON    ?= python3
VENV      ?= .venv
PREFIX    ?= /usr/local
PEERS     ?= .peers
INSTANCES ?=

BIN     := $(abspath $(VENV))/bin
PIP     := $(BIN)/python -m pip --disable-pip-version-check
KERNEL  := $(wildcard lattepy/kernel/*.p[xy][ix] lattepy/kernel/*/*.pxi lattepy/kernel/*.h)
LIBRARY := $(abspath $(PREFIX))/lib/lattepy
BENCH   := $(BIN)/python -m benchmarks --peers=$(PEERS) --instances=$(INSTANCES)

.PHONY: all build test regress reference lint man install uninstall peers instances bench \
	bench-suite bench-paper bench-costs clients fuzz sanitize clean

all: build
	@folder=$$(mktemp -d) && cd $$folder && $(BIN)/count $(CURDIR)/formats/samples/triangle; \
	status=$$?; rm -r $$folder; exit $$status
	@echo 'To use the executables: export PATH="$(BIN):$$PATH"'

$(VENV)/created:
	tools/system-packages $(PYTHON)
	$(PYTHON) -m venv $(VENV)
	touch $@

# The optional pycddlib compiles meanwhile. It only wraps a library, so it needs no optimizing.
$(VENV)/built: $(VENV)/created setup.py setup.cfg $(KERNEL) $(wildcard bin/*)
	CFLAGS=-O0 $(PIP) install --quiet 'pycddlib>=3' || echo 'Going on without pycddlib.' & \
	$(PIP) install --quiet --config-settings editable_mode=compat --editable '.[test]'; \
	status=$$?; wait; exit $$status
	touch $@

build: $(VENV)/built
	@$(BIN)/python -m compileall -q lattepy

test: build
	$(BIN)/python -m pytest -q -n auto

regress: build
	$(BIN)/python -m pytest -q tests/regress

reference: build
	$(BIN)/python -m tests.regress.record

lint: build
	$(PIP) install --quiet cython-lint mypy ruff
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(BIN):$$PATH" cython-lint $(filter-out %.h %.pyi,$(KERNEL))
	$(BIN)/mypy
	$(BIN)/python tools/manpages.py --check

man: build
	$(BIN)/python tools/manpages.py

install: $(VENV)/created
	rm -rf '$(DESTDIR)$(LIBRARY)'
	$(PIP) install --quiet --target '$(DESTDIR)$(LIBRARY)' .
	$(BIN)/python tools/launchers.py '$(LIBRARY)' '$(DESTDIR)$(PREFIX)/bin'
	mkdir -p '$(DESTDIR)$(PREFIX)/share/man/man1'
	cp man/*.1 '$(DESTDIR)$(PREFIX)/share/man/man1'

uninstall:
	rm -rf '$(DESTDIR)$(LIBRARY)'
	for name in $(notdir $(wildcard bin/*)); do \
		rm -f '$(DESTDIR)$(PREFIX)'/bin/$$name '$(DESTDIR)$(PREFIX)'/share/man/man1/$$name.1; \
	done

# LattE's executables have our names, so it and the other peers live apart.
peers: $(PEERS)/ready
$(PEERS)/ready:
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/pip install --quiet passagemath-latte-4ti2 passagemath-polyhedra \
		islpy-barvinok pynormaliz barvikron matplotlib
	touch $@

instances:
	@test -d '$(INSTANCES)' || { echo 'Name the instance folder: make bench INSTANCES=FOLDER'; exit 1; }

bench: instances build peers
	$(BENCH) targets $(if $(ONLY),--only='$(ONLY)')

bench-suite bench-paper bench-costs: instances build peers
	$(BENCH) $(@:bench-%=%) $(if $(ONLY),--only='$(ONLY)')

clients: build peers
	tools/system-packages $(PYTHON) polymake
	PATH="$(BIN):$$PATH" tests/clients/run $(abspath $(PEERS))

FUZZ_SECONDS ?= 30
fuzz: build
	$(PIP) install --quiet atheris
	$(BIN)/python -m tests.fuzz.run $(FUZZ_SECONDS)

sanitize: build
	$(PIP) install --quiet 'setuptools>=68' 'Cython>=3.1'
	tools/sanitize $(BIN)/python

clean:
	rm -rf $(VENV) build dist lattepy.egg-info lattepy/kernel/*.so

# `make` builds into .venv and counts a sample. docs/development.md describes the other targets.

PYTHON    ?= python3
VENV      ?= .venv
PREFIX    ?= /usr/local
PEERS     ?= .peers
INSTANCES ?=
TESTS     ?=

BIN      := $(abspath $(VENV))/bin
PIP      := $(BIN)/python -m pip --disable-pip-version-check
REQUIRED := $(BIN)/python tools/requirements.py
INSTALL  := $(PIP) install --quiet --no-compile
KERNEL   := $(wildcard lattepy/kernel/*.p[xy][ix] lattepy/kernel/*/*.pxi lattepy/kernel/*.h)
COMPILED := $(KERNEL) lattepy/cli/warm/launcher.c
LIBRARY  := $(abspath $(PREFIX))/lib/lattepy
BENCH    := $(BIN)/python -m benchmarks --peers=$(PEERS) --instances=$(INSTANCES)

.PHONY: all build test oldest regress reference lint man wheel install uninstall peers instances \
	bench clients fuzz sanitize clean

all: build
	@folder=$$(mktemp -d) && cd $$folder && $(BIN)/count $(CURDIR)/formats/samples/triangle; \
	status=$$?; rm -r $$folder; exit $$status
	@echo 'To use the executables: export PATH="$(BIN):$$PATH"'

$(VENV)/created:
	tools/system-packages $(PYTHON)
	$(PYTHON) -m venv $(VENV)
	touch $@

$(VENV)/equipped: $(VENV)/created
	$(PIP) install --quiet $$($(REQUIRED) build)
	touch $@

$(VENV)/required: $(VENV)/created setup.cfg
	$(INSTALL) $$($(REQUIRED) install test)
	touch $@

# It only wraps a library, so it needs no optimizing.
$(VENV)/cdd: $(VENV)/equipped
	tools/system-packages $(PYTHON) cddlib && CFLAGS=-O0 $(INSTALL) --no-build-isolation \
		$$($(REQUIRED) cdd) || echo 'Going on without the optional pycddlib.'
	touch $@

$(VENV)/kernel: $(VENV)/equipped setup.py setup.cfg $(COMPILED) $(wildcard bin/*)
	echo 'Compiling the kernel, which takes a minute or two.'
	$(INSTALL) --no-build-isolation --no-deps --config-settings editable_mode=compat --editable .
	touch $@

build:
	@$(MAKE) --silent --jobs=3 $(VENV)/kernel $(VENV)/required $(VENV)/cdd
	@$(BIN)/python -m compileall -q lattepy

# Python does this by itself as it imports, unless PYTHONDONTWRITEBYTECODE is set.
$(VENV)/compiled: setup.cfg | build
	-$(BIN)/python -m compileall -qq -j 0 -x '/tests/' $(VENV)/lib
	touch $@

test: build $(VENV)/compiled
	$(BIN)/python -m pytest -q -n auto $(TESTS)

oldest:
	mkdir -p build
	$(PYTHON) tools/requirements.py oldest >build/oldest.txt
	PIP_CONSTRAINT=$(CURDIR)/build/oldest.txt $(MAKE) test VENV=build/oldest

regress: build
	$(BIN)/python -m pytest -q tests/regress

reference: build
	$(BIN)/python -m tests.regress.record
	$(BIN)/python -m tests.regress.headers

lint: build
	$(PIP) install --quiet cython-lint mypy ruff
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(BIN):$$PATH" cython-lint $(filter-out %.h %.pyi,$(KERNEL))
	$(BIN)/mypy
	$(BIN)/python tools/manpages.py --check

man: build
	$(BIN)/python tools/manpages.py

# It is built from the source archive, which shows that nothing is missing there.
wheel: $(VENV)/equipped
	$(PIP) install --quiet auditwheel build patchelf
	rm -rf build/wheel dist
	$(BIN)/python -m build --no-isolation --outdir build/wheel
	PATH="$(BIN):$$PATH" auditwheel repair --wheel-dir dist build/wheel/*.whl
	cp build/wheel/*.tar.gz dist
	tools/try-wheel $(PYTHON) dist/*.whl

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
	tools/system-packages $(PYTHON) palp || echo 'Going on without PALP.'
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/pip install --quiet passagemath-latte-4ti2 passagemath-polyhedra \
		islpy-barvinok pynormaliz pyganak barvikron matplotlib scipy
	touch $@

instances:
	@test -d '$(INSTANCES)' || { echo 'Name the instance folder: make bench INSTANCES=FOLDER'; exit 1; }

bench: instances build $(VENV)/compiled peers
	$(BENCH) targets $(if $(ONLY),--only='$(ONLY)')

bench-%: instances build $(VENV)/compiled peers
	$(BENCH) $(subst -,_,$*) $(if $(ONLY),--only='$(ONLY)')

clients: build peers
	tools/system-packages $(PYTHON) polymake
	PATH="$(BIN):$$PATH" tests/clients/run $(abspath $(PEERS))

FUZZ_SECONDS ?= 30
fuzz: build
	$(PIP) install --quiet atheris
	$(BIN)/python -m tests.fuzz.run $(FUZZ_SECONDS)

sanitize: build
	tools/sanitize $(BIN)/python

clean:
	rm -rf $(VENV) build dist lattepy.egg-info lattepy/kernel/*.so lattepy/cli/warm/launcher

# make               the command and the libraries, in target/release
# make demo          build and load a C extension
# make test          install what the tests need, and run them
# make lint          check the format, lints and API docs of all Rust and Python
# make bench         compare with gawk and mawk
# make install       into PREFIX, below DESTDIR
# make uninstall
# make installcheck  try every way of installing
# make dist          an archive of what `make install` installs, in target/dist
#
# PROFILE=dev builds without optimization.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
PROFILE ?= release
CARGO ?= cargo
CARGO_TARGET_DIR ?= target

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml | head -n 1)
SONAME := libawk.so.0
OUT := $(CARGO_TARGET_DIR)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
SOURCES := $(shell find src ext-sdk/src include -type f) $(wildcard Cargo.* build.rs) Makefile
PYTHON_TOOLS := target/python-tools/bin
DIST := oxawk-$(VERSION)-$(shell uname -m)-linux
PC_PREFIX = $(PREFIX)

.PHONY: all command demo test lint bench install uninstall installcheck dist
.NOTPARALLEL:

all: $(OUT)/built

command:
	$(CARGO) build --locked --profile $(PROFILE) --bin oxawk

# With a stamp, `sudo make install` after `make` does not run cargo as root.
$(OUT)/built: $(SOURCES)
	$(MAKE) command
	$(CARGO) rustc --locked --profile $(PROFILE) --lib --crate-type cdylib,staticlib -- -C link-arg=-Wl,-soname,$(SONAME)
	touch $@

demo:
	.ci/setup build
	$(MAKE) command
	mkdir -p $(OUT)/demo
	$(CC) -O2 -shared -fPIC -Iinclude -o $(OUT)/demo/functions.so ext-examples/c/functions.c
	AWKLIBPATH=$(OUT)/demo $(OUT)/oxawk -f ext-examples/c/demo.awk

test:
	.ci/setup test
	$(CARGO) test --locked --workspace --no-fail-fast

lint:
	.ci/setup test
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --workspace --all-targets -- -D warnings
	RUSTDOCFLAGS='-D warnings' $(CARGO) doc --locked --no-deps --package oxawk --package awk-ext
	$(CARGO) fmt --manifest-path fuzz/Cargo.toml --check
	RUSTFLAGS='--cfg fuzzing' $(CARGO) clippy --locked --manifest-path fuzz/Cargo.toml --target-dir $(CARGO_TARGET_DIR)/fuzz -- -D warnings
	$(PYTHON_TOOLS)/ruff check --no-cache
	$(PYTHON_TOOLS)/ruff format --no-cache --check
	find . -name '*.py' -not -path '*/target/*' -not -path '*/tests/*' | xargs $(PYTHON_TOOLS)/mypy --strict --cache-dir target/mypy

bench:
	.ci/setup test
	$(MAKE) command
	benches/speed.py $(OUT)/oxawk
	benches/scaling.py $(OUT)/oxawk
	$(CARGO) bench --locked

# The headers get a folder of their own, because gawk installs a gawkapi.h too.
install: all
	install -D -m 755 -t "$(DESTDIR)$(PREFIX)/bin" $(OUT)/oxawk
	install -D -m 644 -t "$(DESTDIR)$(PREFIX)/include/oxawk" include/awk.h include/gawkapi.h
	install -D -m 644 -t "$(DESTDIR)$(PREFIX)/share/man/man1" docs/oxawk.1
	install -D -m 644 -t "$(DESTDIR)$(LIBDIR)" $(OUT)/libawk.a
	install -m 755 $(OUT)/libawk.so "$(DESTDIR)$(LIBDIR)/libawk.so.$(VERSION)"
	ln -sf libawk.so.$(VERSION) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libawk.so"
	sed -e 's|@PREFIX@|$(PC_PREFIX)|' -e 's|@LIBDIR@|$(subst $(PREFIX)/,$${prefix}/,$(LIBDIR))|' -e 's|@VERSION@|$(VERSION)|' \
	    libawk.pc.in | install -D -m 644 /dev/stdin "$(DESTDIR)$(LIBDIR)/pkgconfig/libawk.pc"

uninstall:
	cd "$(DESTDIR)$(PREFIX)" && rm -f bin/oxawk include/oxawk/awk.h include/oxawk/gawkapi.h share/man/man1/oxawk.1
	cd "$(DESTDIR)$(LIBDIR)" && rm -f libawk.a libawk.so $(SONAME) libawk.so.$(VERSION) pkgconfig/libawk.pc

installcheck:
	.ci/setup test
	.ci/installation

# The archive works wherever it is unpacked: its libawk.pc finds the prefix from its own place.
dist: all
	rm -rf $(CARGO_TARGET_DIR)/dist/$(DIST)
	$(MAKE) install DESTDIR=$(CARGO_TARGET_DIR)/dist PREFIX=/$(DIST) LIBDIR=/$(DIST)/lib PC_PREFIX='$$$${pcfiledir}/../..'
	install -D -m 644 -t $(CARGO_TARGET_DIR)/dist/$(DIST)/share/doc/oxawk $(wildcard README.md) LICENSE-*
	install -D -m 644 -t $(CARGO_TARGET_DIR)/dist/$(DIST)/share/doc/oxawk/docs docs/*.md
	tar -C $(CARGO_TARGET_DIR)/dist --owner=0 --group=0 -czf $(CARGO_TARGET_DIR)/dist/$(DIST).tar.gz $(DIST)

# Builds and installs the C libraries and the tool, on Linux with GNU binutils. See docs/c.md.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
DATADIR ?= $(PREFIX)/share
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
NM ?= nm
OBJCOPY ?= objcopy
CFLAGS ?= -O2 -Wall -Wextra

VERSION := $(shell sed -n '/^version = /{s/.*"\(.*\)".*/\1/p;q;}' Cargo.toml)
MAJOR := $(firstword $(subst ., ,$(VERSION)))
SONAME := libslp_subseq.so.$(MAJOR)
SOURCES := Cargo.toml Cargo.lock build.rs cbindgen.toml $(shell find src -name '*.rs')
# Cargo's own copies change with the features of its latest build, so these are kept apart.
OUT := $(CARGO_TARGET_DIR)/c
SHARED := $(OUT)/$(SONAME)
STATIC := $(OUT)/libslp_subseq.a

INSTALLER = PREFIX='$(PREFIX)' LIBDIR='$(LIBDIR)' INCLUDEDIR='$(INCLUDEDIR)' DESTDIR='$(DESTDIR)' \
	BINDIR='$(BINDIR)' DATADIR='$(DATADIR)' VERSION=$(VERSION) sh packaging/install.sh

.PHONY: all demo header bench install uninstall
.DELETE_ON_ERROR:

all: $(SHARED) $(STATIC)

# Naming the sources lets `sudo make install` see that it has no need of cargo.
$(SHARED): $(SOURCES)
	$(CARGO) build --release --target-dir $(CARGO_TARGET_DIR)
	mkdir -p $(OUT)
	install $(CARGO_TARGET_DIR)/release/slp-subseq $(OUT)
	sh packaging/manuals.sh $(OUT)/slp-subseq $(OUT)/share
	cp $(CARGO_TARGET_DIR)/release/libslp_subseq.a $(OUT)/unsealed.a
	install $(CARGO_TARGET_DIR)/release/libslp_subseq.so $@

# Cargo's archive exports the whole Rust runtime, which can clash with another Rust library's. Here
# it becomes one object that holds only what the slp_ functions reach, and exports only them.
# Stripping drops the imports of the discarded code, and keeps Rust's function names for profilers.
$(STATIC): $(SHARED)
	$(NM) --dynamic --defined-only --format=just-symbols $(SHARED) > $(OUT)/exports
	$(LD) --relocatable --gc-sections --force-group-allocation $$(sed 's/^/-u /' $(OUT)/exports) \
		$(OUT)/unsealed.a -o $(OUT)/slp_subseq.o
	$(OBJCOPY) --keep-global-symbols=$(OUT)/exports --strip-unneeded \
		--wildcard --keep-symbol='_ZN*' --keep-symbol='_R*' \
		--remove-section=.llvmbc --remove-section=.llvmcmd $(OUT)/slp_subseq.o
	rm -f $@
	$(AR) crsD $@ $(OUT)/slp_subseq.o

$(OUT)/demo: examples/search.c include/slp_subseq.h $(SHARED)
	$(CC) -std=c99 $(CFLAGS) -Iinclude $< $(SHARED) -Wl,-rpath,'$$ORIGIN' $(LDFLAGS) -o $@

demo: $(OUT)/demo
	$<

header:
	SLP_UPDATE_HEADER=1 $(CARGO) test --test c_abi committed_header_is_current

bench:
	bash benches/run $(BENCH)

install: all
	$(INSTALLER) install $(OUT)

uninstall:
	$(INSTALLER) uninstall

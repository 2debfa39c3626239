# Variables that the targets read. Set them as in: make test TAGS=openblas
TAGS      ?=
TESTFLAGS ?=
PREFIX    ?= /usr/local
BENCH     ?= .
DATA      ?= $(SCORE_TESTDATA)
GO        ?= go
PYTHON    ?= python3

# A source archive has no git history, so it carries its commit in a file.
COMMIT := $(shell cat COMMIT 2>/dev/null || git describe --always --dirty --abbrev=12 --exclude '*' 2>/dev/null)
STAMP  := -X main.commit=$(COMMIT)
# Packages want a number, and there is no tag to give one.
VERSION := 0+g$(subst -,.,$(or $(COMMIT),unknown))
# Comparisons use OpenBLAS where it is installed, unless TAGS says otherwise.
BEST    = $(or $(TAGS),$(shell pkg-config --exists openblas lapacke 2>/dev/null && echo openblas))
SCRIPTS = $(wildcard bench/*/*.py bench/*/*/*.py) bindings/python/build_wheel.py bindings/python/scorekernel

LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

.PHONY: build test test-long test-bindings fuzz lint lint-python generate install lib install-lib wheel dist clean help \
	bench bench-compare bench-peers bench-scale bench-span bench-mpi accuracy paper

build: ## Build bin/score
	$(GO) build -tags '$(TAGS)' -ldflags '$(STAMP)' -o bin/ ./cmd/score

test: ## Run the tests; those on real data need SCORE_TESTDATA
	@test -n "$$SCORE_TESTDATA" || echo "SCORE_TESTDATA is not set, so the tests on real data will be skipped."
	$(GO) test -tags '$(TAGS)' $(TESTFLAGS) ./...

test-long: ## Check the eigensolvers on 100,000 planted spectra and thousands of other problems
	$(GO) test -tags '$(TAGS)' -timeout 0 -run ScaledProblems ./kernel/eigen -cases 2000
	$(GO) test -tags '$(TAGS)' -timeout 0 -run '(Intervals|Buckling|Hermitian|General)Against|GeneralOn' ./kernel/eigen -cases 700
	$(GO) test -tags '$(TAGS)' -timeout 0 -v -run PlantedSpectra ./kernel/lanczos -cases 100000

test-bindings: ## Install the C library and the wheel elsewhere, and test them there
	PYTHON='$(PYTHON)' TAGS='$(TAGS)' scripts/test-bindings.sh

fuzz: ## Fuzz each file parser for 30 seconds
	for package in ./matfile ./score/netfile ./internal/reading/text; do for target in $$($(GO) test -list Fuzz $$package | grep ^Fuzz); do \
		$(GO) test -run '^$$' -fuzz "^$$target$$" -fuzztime 30s -fuzzminimizetime 10x $$package || exit; done; done

lint: ## Vet and lint the Go code under TAGS
	$(GO) vet -tags '$(TAGS)' ./...
	$(GO) run $(LINT) run --build-tags '$(TAGS)'

lint-python: ## Lint and type-check the Python code
	$(PYTHON) -m flake8 $(SCRIPTS) bindings/python/tests
	$(PYTHON) -m mypy --strict $(SCRIPTS)

generate: ## Regenerate the assembly
	$(GO) generate ./fallback

install: build ## Install the command as $(DESTDIR)$(PREFIX)/bin/score
	install -d '$(DESTDIR)$(PREFIX)/bin'
	install -m 755 bin/score '$(DESTDIR)$(PREFIX)/bin/score'

lib: ## Build build/libscorekernel.so
	CGO_ENABLED=1 $(GO) build -tags '$(TAGS)' -buildmode c-shared -o build/libscorekernel.so \
		-ldflags "-w -extldflags '-Wl,-soname,libscorekernel.so \"-Wl,--version-script=$(CURDIR)/bindings/c/exports.map\"'" ./bindings/c

install-lib: lib ## Install the C library, its header and its pkg-config file under $(DESTDIR)$(PREFIX)
	install -d '$(DESTDIR)$(PREFIX)/include' '$(DESTDIR)$(PREFIX)/lib/pkgconfig'
	install -m 755 build/libscorekernel.so '$(DESTDIR)$(PREFIX)/lib'
	install -m 644 bindings/c/scorekernel.h '$(DESTDIR)$(PREFIX)/include'
	sed 's|@PREFIX@|$(abspath $(PREFIX))|; s|@VERSION@|$(VERSION)|' bindings/c/scorekernel.pc.in >'$(DESTDIR)$(PREFIX)/lib/pkgconfig/scorekernel.pc'

wheel: lib ## Put a wheel of the Python package in dist/
	$(PYTHON) bindings/python/build_wheel.py build/libscorekernel.so '$(VERSION)' dist

dist: ## Put archives of HEAD and their checksums in dist/
	GO='$(GO)' scripts/dist.sh

bench: ## Run the benchmarks that match BENCH; BENCHFLAGS=-large adds the big ones
	$(GO) test -tags '$(TAGS)' -timeout 0 -run '^$$' -bench '$(BENCH)' ./bench $(BENCHFLAGS)

bench-compare: ## Time the back ends side by side and recommend one; BENCH=factor picks jobs
	$(GO) run -tags '$(BEST)' ./bench/compare -bench '$(BENCH)'

bench-peers: ## Print ratios to GraphBLAS, MKL, Spectra, SciPy, scikit-learn and others
	-$(MAKE) wheel TAGS= && $(PYTHON) -m zipfile -e dist/scorekernel-*.whl build/site
	PYTHONPATH='$(CURDIR)/build/site' $(GO) run -tags '$(BEST)' ./bench/peers $(PEERFLAGS)

bench-scale: ## Print time and memory as the network grows
	$(GO) run -tags '$(TAGS)' ./bench/scale $(SCALEFLAGS)

bench-span: ## Predict speed-ups on 2, 16 and 64 cores
	@$(GO) run -tags 'span,$(TAGS)' ./bench/span -data='$(DATA)' $(SPANFLAGS)

bench-mpi: ## Compare with SLEPc on 2 MPI ranks, and print time and memory on 1, 2 and 4
	$(GO) run -tags 'mpi,$(TAGS)' ./bench/peers -jobs ranks $(PEERFLAGS)
	bench/mpi.sh

accuracy: ## Print each method's error on the labelled networks and points in DATA
	$(GO) run -tags '$(TAGS)' ./bench/accuracy -data='$(DATA)' $(ACCURACYFLAGS)

paper: ## Reproduce the paper's tables and figure from the networks in DATA
	$(GO) run -tags '$(BEST)' ./bench/paper -data='$(DATA)' $(PAPERFLAGS)

clean: ## Remove what the targets made
	rm -rf bin build dist

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-14s %s\n", $$1, $$2 }' Makefile

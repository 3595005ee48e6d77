# Builds the extension with PGXS.  WERROR=1 turns warnings into errors.

EXTENSION = rqtree
MODULE_big = rqtree
PGFILEDESC = "rqtree - spatial index access methods for PostGIS"

OBJS = $(patsubst %.c,%.o,$(sort $(wildcard src/*.c src/*/*.c src/*/*/*.c)))
SOURCE_HEADERS = $(wildcard src/*/*.h src/*/*/*.h)
DATA = $(wildcard sql/rqtree--*.sql)

# Every other file in sql/ is a pg_regress input.  Each runs once for each access
# method, against the same expected file, unless a method's list leaves it out.
# docs/design/guarantees.md gives the reasons.
REGRESS = $(filter-out rqtree--%,$(sort $(basename $(notdir $(wildcard sql/*.sql)))))
METHODS = rqtree smrtree
NOT_FOR_rqtree = smrtree
NOT_FOR_smrtree = clip columns join_node mvt_geom names objects reach regions shape_blocks shapes

SPECS = $(sort $(basename $(notdir $(wildcard test/specs/*.spec))))
PROVE_TESTS = test/t/*.pl

# PGXS's own installcheck would run the regression tests only once.
NO_INSTALLCHECK = 1

# Fused multiply-adds would make the kernels round differently from each other.
PG_CPPFLAGS = -Isrc
PG_CFLAGS = -Wno-declaration-after-statement -ffp-contract=off \
	-fno-semantic-interposition -fno-math-errno $(if $(WERROR),-Werror)
SHLIB_LINK = -lm
EXTRA_CLEAN = build output_iso

# Nothing here gains from JIT inlining, so the build needs no clang.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

$(OBJS): $(SOURCE_HEADERS)

# These test the installed extension.  The first two use a running server.
.PHONY: installcheck isolationcheck tapcheck
installcheck:
	@status=0; for method in $(METHODS); do \
		$(MAKE) --no-print-directory installcheck-$$method || status=1; \
	done; exit $$status

isolationcheck:
	$(top_builddir)/src/test/isolation/pg_isolation_regress --bindir='$(bindir)' \
		--inputdir=test --outputdir=output_iso \
		--load-extension=postgis --load-extension=rqtree $(SPECS)

tapcheck:
	$(prove_installcheck)

# One method's run.  It starts with setup, and is left out if it has no test.
regress_tests = $(filter-out $(NOT_FOR_$*),$(REGRESS))

installcheck-%:
	@rm -rf results/$* && mkdir -p results/$*
	$(if $(regress_tests),export RQTREE_METHOD=$* && $(pg_regress_installcheck) \
		$(REGRESS_OPTS) --outputdir=results/$* setup $(filter-out setup,$(regress_tests)))

# The archive for PGXN, of the last commit.
DIST = $(EXTENSION)-$(shell sed -n "s/^default_version = '\(.*\)'/\1/p" $(EXTENSION).control)

.PHONY: dist
dist:
	@test -e .git || { echo 'make dist needs a git checkout' >&2; exit 1; }
	@mkdir -p build
	git archive --prefix=$(DIST)/ --output=build/$(DIST).zip HEAD

# Unit tests of the code that needs no server, under the sanitizers.
UNIT_SOURCES = $(wildcard src/geom/*.c src/region/*.c src/shape/*.c src/exact/*.c \
	src/sphere/*.c src/clip/*.c src/reduce/*.c src/judge/*.c \
	src/smrtree/rules.c test/unit/support/*.c)
UNIT_TESTS = $(patsubst test/unit/%.c,build/unit/%,$(wildcard test/unit/*.c))
UNIT_CFLAGS = -O1 -g -Wall -Wextra -ffp-contract=off $(if $(WERROR),-Werror) \
	-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all

build/unit/%.o: %.c $(SOURCE_HEADERS) $(wildcard test/unit/support/*.h)
	@mkdir -p $(@D)
	$(CC) $(UNIT_CFLAGS) -Isrc -Itest/unit -c -o $@ $<

$(UNIT_TESTS): build/unit/%: build/unit/test/unit/%.o $(UNIT_SOURCES:%.c=build/unit/%.o)
	$(CC) $(UNIT_CFLAGS) -o $@ $^ -lm

.PHONY: unitcheck
unitcheck: $(UNIT_TESTS)
	prove --exec '' --verbose $(UNIT_TESTS)

# libFuzzer targets.  Server functions that they never call stay unresolved.
FUZZ_SOURCES = $(UNIT_SOURCES) $(wildcard test/fuzz/support/*.c) src/am/insert/rstar.c \
	src/format/change.c src/format/chunk.c src/format/chunk_page.c src/format/node.c \
	src/format/page.c src/format/wide.c
FUZZ_CFLAGS = $(UNIT_CFLAGS) -O2 -Wno-unused-parameter -Wno-sign-compare \
	-Wno-missing-field-initializers -fno-strict-aliasing -D_GNU_SOURCE \
	-Isrc -Itest/unit -Itest/fuzz -isystem $(includedir_server)

build/fuzz/%.o: %.c $(SOURCE_HEADERS) $(wildcard test/*/support/*.h)
	@mkdir -p $(@D)
	clang $(FUZZ_CFLAGS) -fsanitize=fuzzer-no-link -c -o $@ $<

build/fuzz/bin/%: build/fuzz/test/fuzz/%.o $(FUZZ_SOURCES:%.c=build/fuzz/%.o)
	@mkdir -p $(@D)
	clang $(FUZZ_CFLAGS) -fsanitize=fuzzer -no-pie -o $@ $^ -L$(pkglibdir) -lpgport -lm \
		-Wl,--unresolved-symbols=ignore-all

# Compiles what scripts/gather.sh has gathered, for the R or the Python package. Any make can read
# it. The caller sets CC, CXX, AR, their flags, and BINDING to the options that find the binding's
# sources and its host's headers.
#
# An install must be quick, so each unit is optimised only as far as its share of a run deserves,
# and the longest come first.

include objects.mk

COMMON = -g0 -DNDEBUG -fvisibility=hidden -include library_options.h -isystem lib
COMPILE_C = $(CC) $(CFLAGS) $(COMMON)
# The usual build has checked the format strings.
COMPILE = $(CXX) $(CXXFLAGS) $(COMMON) -fvisibility-inlines-hidden -fno-math-errno -DFMT_CONSTEVAL= \
  -I. -Icore/include -Isim/include
# Without fused operations, a draw does not depend on the instruction set.
UNIT = $(COMPILE) -ffp-contract=off -fopenmp-simd -c units/$(@:.o=.cpp) -o $@
KERNELS = $(COMPILE) -O3 -ffp-contract=fast $(KERNEL_FLAGS) -c core/simd/$(@:.o=.cpp) -o $@

all: fitting.o running.o $(PARTS)

module.so: all
	$(CXX) -o $@ $(PARTS) $(LDFLAGS)

fitting.o resampling.o drawing.o:
	$(UNIT) -O2 -ftree-vectorize
testing.o reading.o:
	$(UNIT) -O1
system.o:
	$(UNIT) -Og
running.o:
	$(UNIT) -Og $(BINDING)
baseline.o avx2.o avx512.o:
	$(KERNELS)
sqlite3.o:
	$(COMPILE_C) -Og -c src/sqlite/sqlite3.c -o $@
small_libraries:
	mkdir -p objects
	for file in src/readstat/*.c src/readstat/stata/*.c src/utf8proc/*.c src/zlib/*.c; do \
	  $(COMPILE_C) -O2 -c $$file -o objects/`basename $$file .c`.o || exit 1; \
	done
rest.a: sqlite3.o baseline.o avx2.o avx512.o system.o small_libraries
	$(AR) rcs $@ sqlite3.o baseline.o avx2.o avx512.o system.o objects/*.o

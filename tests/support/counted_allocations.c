// Preloaded into the program, this prints at its end how often it asked for memory.

#include <stdio.h>

void* __libc_malloc(size_t size);

static unsigned long calls;

void* malloc(size_t size) {
  __atomic_fetch_add(&calls, 1, __ATOMIC_RELAXED);
  return __libc_malloc(size);
}

__attribute__((destructor)) static void report(void) {
  fprintf(stderr, "allocations: %lu\n", calls);
}

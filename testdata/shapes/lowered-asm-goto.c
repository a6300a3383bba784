// It must print "failed 11 of 11, 22" and "failed 22 of 11, 22". It is valid, and has one thread.
// Lowering makes the stores alike, and AArch64's code generator then merges their blocks.
#include <stdatomic.h>
#include <stdio.h>
atomic_int ready;
__attribute__((noinline)) void report(const char *what, long v, long a, long b) { printf("%s %ld of %ld, %ld", what, v, a, b); }
__attribute__((noinline)) void step(int first, long a, long b) {
  long v;
  if (!first) goto other;
  v = a;
  asm goto("b %l0" :::: relaxed);
  atomic_store_explicit(&ready, 1, memory_order_relaxed);
join:
  report("done", v, a, b);
  return;
other:
  v = b;
  asm goto("nop; b %l0" :::: release);
  atomic_store_explicit(&ready, 1, memory_order_release);
  goto join;
relaxed:
  atomic_store_explicit(&ready, 2, memory_order_relaxed);
  goto fail;
release:
  atomic_store_explicit(&ready, 2, memory_order_release);
fail:
  report("failed", v, a, b);
  putchar('\n');
}
int main(void) { step(1, 11, 22), step(0, 11, 22); }

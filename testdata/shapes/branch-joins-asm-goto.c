// It must print "failed 11 of 11, 22" and "failed 22 of 11, 22". It is valid, and has one thread.
// Lowering makes the two stores alike. AArch64's code generator hoists them, and that branch then has the goto's successors.
#include <stdatomic.h>
#include <stdio.h>
atomic_int flag;
__attribute__((noinline)) void report(const char *what, long v, long a, long b) { printf("%s %ld of %ld, %ld\n", what, v, a, b); }
__attribute__((noinline)) void tick(void) { asm volatile("" ::: "memory"); }
__attribute__((noinline)) void step(int first, int fails, long a, long b) {
  long v;
  if (first) {
    v = a;
    asm goto("cbnz %w0, %l1" :: "r"(fails) :: fail);
  } else {
    v = b;
    tick();
    if (fails & 1) {
      atomic_store_explicit(&flag, 1, memory_order_relaxed);
      goto fail;
    }
    atomic_store_explicit(&flag, 1, memory_order_release);
  }
  report("done", v, a, b);
  return;
fail:
  report("failed", v, a, b);
  tick();
}
int main(void) { step(1, 1, 11, 22), step(0, 1, 11, 22); }

// It must print 42. Valid C, one thread: a store into allocated memory gives it a new effective type.
// Lowering makes the two arms alike. AArch64's code generator then merges them into the block of the first store.
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
atomic_int flag;
__attribute__((noinline)) void retype(double *old, long *new, double a, double b, int first, long v, long w) {
  *old = a / b;
  if (first) *new = v, atomic_store_explicit(&flag, 1, memory_order_relaxed);
  else *new = w, atomic_store_explicit(&flag, 1, memory_order_release);
}
int main(void) {
  void *block = malloc(8), *volatile same = block;
  volatile double one = 1, three = 3;
  volatile long first = 1, v = 42, w = 43;
  retype(block, same, one, three, first, v, w);
  printf("%ld\n", *(long *)same);
}

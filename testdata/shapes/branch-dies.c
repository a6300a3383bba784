// It must print 42. Valid C, one thread: a store into allocated memory gives it a new effective type.
// The store of `seen` is dead. Without it the code generator drops the branch, and the two stores around that meet.
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
atomic_int flag;
int status;
__attribute__((noinline)) void retype(double *old, long *new, double a, double b, int *option, long value) {
  *old = a / b;
  int seen = 0;
  if (option) seen = *option;
  *new = value;
  status = seen;
  atomic_load_explicit(&flag, memory_order_acquire);
  status = 2;
}
int main(void) {
  void *block = malloc(8), *volatile same = block;
  volatile double one = 1, three = 3;
  int option = 1;
  retype(block, same, one, three, &option, 42);
  printf("%ld\n", *(long *)same);
}

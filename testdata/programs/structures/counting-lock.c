// A read-write lock built on fetch-add. Whoever finds no room gives back what it took. Weakened: data race.
#include "harness.h"

#define ALL 0x100000

atomic_int room = ALL;
int left, right;

void lock(int share) {
  int before = atomic_fetch_sub_explicit(&room, share, ACQUIRE);
  while (before < share) {
    atomic_fetch_add_explicit(&room, share, RELAXED);
    while (load(&room, RELAXED) < share) {}
    before = atomic_fetch_sub_explicit(&room, share, ACQUIRE);
  }
}

void *reader(void *unused) {
  lock(1);
  assert(left == right);
  atomic_fetch_add_explicit(&room, 1, WEAK(RELEASE));
  return 0;
}

void *writer(void *unused) {
  lock(ALL);
  left++, right++;
  atomic_fetch_add_explicit(&room, ALL, RELEASE);
  return 0;
}

void *both(void *unused) { return reader(0), writer(0); }

int main(void) {
  run(reader, writer, both);
  assert(left == 2 && right == 2);
}

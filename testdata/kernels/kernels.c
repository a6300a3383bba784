// Three hot loops around atomics, for measuring what seqopt gains and costs.   usage: kernels ring|refcount|counter TURNS
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// The producer's side of a single-producer ring buffer.
struct ring {
  int *slots;
  unsigned long mask, produced;
  _Atomic unsigned long head;
};

__attribute__((noinline)) void ring_produce(struct ring *ring, long count) {
  for (long item = 0; item < count; item++) {
    ring->slots[ring->produced & ring->mask] = (int)item;
    ring->produced++;
    atomic_store_explicit(&ring->head, ring->produced, memory_order_release);
  }
}

// A reader that takes and drops a reference around each use.
struct shared {
  _Atomic long references;
  long scale, offset;
};

__attribute__((noinline)) long refcount_sum(struct shared *shared, long count) {
  long sum = 0;
  for (long item = 0; item < count; item++) {
    atomic_fetch_add_explicit(&shared->references, 1, memory_order_relaxed);
    sum += item * shared->scale + shared->offset;
    atomic_fetch_sub_explicit(&shared->references, 1, memory_order_release);
  }
  return sum;
}

// Statistics that one thread keeps, and publishes for others to sample.
long total, largest, threshold = 100;
_Atomic long published_total, published_outliers;

__attribute__((noinline)) void counter_record(long count) {
  for (long item = 0, outliers = 0; item < count; item++) {
    long sample = item * 37 % 128;
    total += sample;
    atomic_store_explicit(&published_total, total, memory_order_relaxed);
    if (sample > threshold) atomic_store_explicit(&published_outliers, ++outliers, memory_order_relaxed);
    if (sample > largest) largest = sample;
  }
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  long turns = atol(argv[2]);
  if (!strcmp(argv[1], "ring")) {
    static int slots[1024];
    struct ring ring = {slots, 1023, 0, 0};
    ring_produce(&ring, turns);
    printf("%lu %d\n", ring.head, slots[5]);
  } else if (!strcmp(argv[1], "refcount")) {
    struct shared shared = {1, argc, 7};
    printf("%ld\n", refcount_sum(&shared, turns));
  } else {
    counter_record(turns);
    printf("%ld %ld %ld\n", published_total, published_outliers, largest);
  }
}

// Threads allocate blocks, swap them through shared slots, and check and free what they get, so most blocks are freed
// by another thread than their owner. Each round's threads exit with blocks outstanding, which the next must reclaim.
#include <mimalloc.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { ROUNDS = 5, THREADS = 8, TURNS = 20000, SLOTS = 512 };

// The first word of a block is its length in words, and each other word follows from that and its place.
static _Atomic(uint64_t *) slots[SLOTS];
static atomic_long freed;

static uint64_t next_random(uint64_t *state) {
  *state = *state * 6364136223846793005u + 1442695040888963407u;
  return *state >> 33;
}

static uint64_t *allocate(uint64_t words) {
  uint64_t *block = mi_malloc(words * sizeof *block);
  if (!block)
    abort();
  for (uint64_t i = 0; i < words; i++)
    block[i] = words + i * (uintptr_t)block;
  return block;
}

static void check_and_free(uint64_t *block) {
  if (!block)
    return;
  if (block[0] == 0 || block[0] * sizeof *block > mi_usable_size(block))
    abort();
  for (uint64_t i = 0; i < block[0]; i++)
    if (block[i] != block[0] + i * (uintptr_t)block)
      abort();
  mi_free(block);
  atomic_fetch_add_explicit(&freed, 1, memory_order_relaxed);
}

static void *work(void *seed) {
  uint64_t state = (uintptr_t)seed;
  for (int turn = 0; turn < TURNS; turn++) {
    uint64_t longest = turn % 1000 == 0 ? 200000 : turn % 20 == 0 ? 4000 : 64;
    uint64_t *block = allocate(1 + next_random(&state) % longest);
    check_and_free(atomic_exchange(&slots[next_random(&state) % SLOTS], block));
  }
  return NULL;
}

int main(void) {
  for (uintptr_t round = 0; round < ROUNDS; round++) {
    pthread_t threads[THREADS];
    for (uintptr_t i = 0; i < THREADS; i++)
      if (pthread_create(&threads[i], NULL, work, (void *)(round * THREADS + i)))
        abort();
    for (int i = 0; i < THREADS; i++)
      pthread_join(threads[i], NULL);
  }
  for (int i = 0; i < SLOTS; i++)
    check_and_free(slots[i]);
  printf("%ld blocks\n", freed);
}

// GenMC's hazard pointers, and a harness whose threads each add and take.
#include "harness.h"

#ifndef THREADS
#define THREADS 3
#endif

void *__VERIFIER_hazptr_alloc(void), __VERIFIER_hazptr_protect(void *, void *);
void __VERIFIER_hazptr_free(void *), __VERIFIER_hazptr_retire(void *);

#define protect(hazard, link) ({ void *seen = load(link, ACQUIRE); __VERIFIER_hazptr_protect(hazard, seen); seen; })

static void add(long value);
// Gives 0 if there is nothing.
static long take(void);

static long taken[THREADS];

static void *add_and_take(void *number) {
  add(1 << (long)number);
  taken[(long)number] = take();
  return 0;
}

// Says whether each value is taken once.
static bool keeps_values(void) {
  pthread_t threads[THREADS];
  long all = 0;
  for (long i = 0; i < THREADS; i++) pthread_create(&threads[i], 0, add_and_take, (void *)i);
  for (long i = 0; i < THREADS; i++) pthread_join(threads[i], 0), all += taken[i];
  for (long value; (value = take());) all += value;
  return all == (1 << THREADS) - 1;
}

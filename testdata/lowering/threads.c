// Four threads count with relaxed atomics of every width, take a spin lock, and pass a message each.
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>

enum { THREADS = 4, ROUNDS = 2000 };
#define RELAXED __ATOMIC_RELAXED

// Too large for any instruction, so it goes through the atomics library.
struct triple { uint64_t count, unused[2]; };

static uint8_t bytes;
static uint16_t halves;
static uint32_t words, lock, ready[THREADS];
static unsigned __int128 wide;
static double real;
static struct triple triple;
static long locked, messages[THREADS];

static void *work(void *argument) {
  long self = (long)argument;
  messages[self] = self + 1;
  __atomic_thread_fence(__ATOMIC_RELEASE);
  __atomic_store_n(&ready[self], 1, RELAXED);

  for (int round = 0; round < ROUNDS; round++) {
    __atomic_fetch_add(&bytes, 1, RELAXED);
    __atomic_fetch_sub(&halves, -1, RELAXED);
#ifndef __powerpc64__
    __atomic_fetch_add(&wide, ((unsigned __int128)1 << 64) + 1, RELAXED);
#endif
    __atomic_fetch_add(&real, 0.5, RELAXED);

    uint32_t seen = __atomic_load_n(&words, RELAXED);
    while (!__atomic_compare_exchange_n(&words, &seen, seen + 1, 1, RELAXED, RELAXED)) {}

    struct triple old = {0}, new;
    do {
      new = (struct triple){.count = old.count + 1};
    } while (!__atomic_compare_exchange(&triple, &old, &new, 0, RELAXED, RELAXED));

    while (__atomic_exchange_n(&lock, 1, RELAXED)) sched_yield();
    __atomic_thread_fence(__ATOMIC_ACQUIRE);
    locked++;
#ifdef __powerpc64__
    // Under Debian 12's qemu-ppc64le a 128-bit RMW never ends, lowered or not.
    wide += ((unsigned __int128)1 << 64) + 1;
#endif
    __atomic_store_n(&lock, 0, __ATOMIC_RELEASE);
  }
  return NULL;
}

int main(void) {
  pthread_t threads[THREADS];
  long received = 0;
  for (long i = 0; i < THREADS; i++) pthread_create(&threads[i], NULL, work, (void *)i);
  for (int i = 0; i < THREADS; i++) {
    while (!__atomic_load_n(&ready[i], __ATOMIC_ACQUIRE)) sched_yield();
    received += messages[i];
  }
  for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
  printf("bytes %u halves %u words %u wide %u %u real %.1f triple %u locked %ld messages %ld\n", bytes, halves, words,
         (unsigned)(wide >> 64), (unsigned)wide, real, (unsigned)triple.count, locked, received);
}

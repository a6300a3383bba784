// Runs two threads of a program as coroutines, under seeded schedules, and prints a digest of what they return.
//
// ThreadSanitizer's pass has turned each atomic into a call to this file, and a thread may give way on either side of one.
// seqopt keeps the order of a thread's atomics, so one seed is the same schedule with and without it.
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <string.h>
#include <ucontext.h>

enum { SCHEDULES = 24, MOST_STEPS = 400, HANG = -99 };
typedef long Thread(void *shared);

static struct { ucontext_t context; Thread *run; long result; int is_done; char stack[1 << 16]; } threads[2];
static ucontext_t home;
static _Alignas(64) char shared[512];
static unsigned long random_state;
static int current;

void give_way(void) { swapcontext(&threads[current].context, &home); }

static void start(void) {
  threads[current].result = threads[current].run(shared);
  threads[current].is_done = 1;
}

static void run_schedule(int seed) {
  memset(shared, 0, sizeof shared);
  for (int i = 0; i < 2; i++) {
    getcontext(&threads[i].context);
    threads[i].context.uc_stack = (stack_t){.ss_sp = threads[i].stack, .ss_size = sizeof threads[i].stack};
    threads[i].context.uc_link = &home, threads[i].is_done = 0, threads[i].result = HANG;
    makecontext(&threads[i].context, start, 0);
  }
  random_state = seed, current = seed & 1;
  for (int step = 0; step < MOST_STEPS && !(threads[0].is_done && threads[1].is_done); step++) {
    random_state = random_state * 6364136223846793005 + 1442695040888963407;
    if (threads[current].is_done || (!threads[!current].is_done && (random_state >> 33) % (2 + seed % 3) == 0))
      current = !current;
    swapcontext(&home, &threads[current].context);
  }
}

void race(const char *idiom, const char *type, const char *synchronisation, Thread *first, Thread *second) {
  unsigned long digest = 0;
  threads[0].run = first, threads[1].run = second;
  for (int seed = 0; seed < SCHEDULES; seed++) {
    run_schedule(seed);
    digest = (digest * 1000003 + threads[0].result) * 1000003 + threads[1].result;
  }
  printf("%s %s %s %lx\n", idiom, type, synchronisation, digest);
}

#define STEP(result, effect) give_way(); int value = (result); effect; give_way(); return value

int __tsan_atomic32_load(int *p, int order) { STEP(*p, ); }
int __tsan_atomic32_store(int *p, int v, int order) { STEP(0, *p = v); }
int __tsan_atomic32_exchange(int *p, int v, int order) { STEP(*p, *p = v); }
int __tsan_atomic32_fetch_add(int *p, int v, int order) { STEP(*p, *p += v); }
int __tsan_atomic32_compare_exchange_val(int *p, int old, int v, int order, int other) { STEP(*p, *p = *p == old ? v : *p); }
void __tsan_atomic_thread_fence(int order) { give_way(); }
void __tsan_atomic_signal_fence(int order) { give_way(); }

int pthread_mutex_lock(pthread_mutex_t *mutex) {
  while (__tsan_atomic32_exchange((int *)mutex, 1, 0)) {}
  return 0;
}
int pthread_mutex_unlock(pthread_mutex_t *mutex) { return __tsan_atomic32_store((int *)mutex, 0, 0); }

// Each wait ends by itself, as if a third thread posted.
int sem_wait(sem_t *semaphore) { STEP(0, ); }
int sem_post(sem_t *semaphore) { STEP(0, ); }

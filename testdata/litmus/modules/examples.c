// Threads for `seqopt explore --threads`. The tests compile this file at -O0 and at -O2.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifdef BUFFERING
atomic_int x, y;

static int read_then_write(atomic_int *from, atomic_int *to) {
  int seen = atomic_load_explicit(from, memory_order_relaxed);
  atomic_store_explicit(to, 1, memory_order_relaxed);
  return seen;
}

int left(void) { return read_then_write(&x, &y); }
int right(void) { return read_then_write(&y, &x); }
#endif

#ifdef MESSAGE
struct message { int id; short low, high; } message;
int table[3] = {1, 2, 3};
atomic_bool ready;

void left(void) {
  struct message local = {7, -1, 2};
  message = local;
  table[1] = 20;
  atomic_store_explicit(&ready, 1, memory_order_release);
}

int right(void) {
  while (!atomic_load_explicit(&ready, memory_order_acquire)) {}
  int sum = message.id + message.low + message.high;
  for (int i = 0; i < 3; i++) sum += table[i];
  return sum;
}
#endif

#ifdef STACK
struct node { int value; struct node *next; };
_Atomic(struct node *) top;

static int push(int value) {
  struct node *node = malloc(sizeof *node);
  node->value = value;
  struct node *old = atomic_load_explicit(&top, memory_order_acquire);
  do node->next = old;
  while (!atomic_compare_exchange_strong_explicit(&top, &old, node, memory_order_acq_rel, memory_order_acquire));
  return node->next ? node->next->value : 0;
}

int left(void) { return push(1); }
int right(void) { return push(2); }
#endif

#ifdef MUTEX
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
int counter;
static _Thread_local int own;

void *left(void *unused) {
  pthread_mutex_lock(&mutex);
  counter += ++own;
  pthread_mutex_unlock(&mutex);
  return unused;
}

void right(void) { left(0); }
#endif

#ifdef ASSERTION
atomic_int data, flag;

void left(void) {
  atomic_store_explicit(&data, 1, memory_order_relaxed);
  atomic_store_explicit(&flag, 1, memory_order_relaxed);
}

void right(void) {
  if (atomic_load_explicit(&flag, memory_order_relaxed)) assert(atomic_load_explicit(&data, memory_order_relaxed));
}
#endif

#ifdef OWN_ATOMIC
atomic_int x, y;
_Thread_local atomic_int own;

// Lowered for Power, the second store relies on the barrier of the first.
int left(void) {
  int seen = atomic_load_explicit(&x, memory_order_relaxed);
  atomic_store_explicit(&own, 1, memory_order_release);
  atomic_store_explicit(&y, 1, memory_order_relaxed);
  return seen;
}

int right(void) {
  int seen = atomic_load_explicit(&y, memory_order_acquire);
  atomic_store_explicit(&x, 1, memory_order_relaxed);
  return seen;
}
#endif

#ifdef POINTER
int data;
int *_Atomic published;

void left(void) {
  data = 7;
  atomic_exchange_explicit(&published, &data, memory_order_release);
}

int right(void) {
  int *expected = &data;
  return atomic_compare_exchange_strong_explicit(&published, &expected, (int *)1, memory_order_acquire,
                                                 memory_order_relaxed)
             ? ++*expected
             : -1;
}
#endif

#ifdef VECTORS
int table[4];
atomic_int ready;

void left(void) {
  for (int index = 0; index < 4; index++) table[index] = index + 1;
  atomic_store_explicit(&ready, 1, memory_order_release);
}

int right(void) {
  while (!atomic_load_explicit(&ready, memory_order_acquire)) {
  }
  return table[0] + table[1] + table[2] + table[3];
}
#endif

#ifdef TRY_LOCK
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
int counter;

int left(void) {
  int status = pthread_mutex_trylock(&mutex);
  if (status == 0) {
    counter++;
    pthread_mutex_unlock(&mutex);
  }
  return status;
}

void right(void) {
  pthread_mutex_lock(&mutex);
  counter++;
  pthread_mutex_unlock(&mutex);
}
#endif

#ifdef SPECULATED
int data;
atomic_int ready;

void left(void) {
  data = 7;
  atomic_store_explicit(&ready, 1, memory_order_release);
}

// At -O2 clang loads `data` whatever `ready` holds.
int right(void) { return atomic_load_explicit(&ready, memory_order_acquire) ? data : 0; }
#endif

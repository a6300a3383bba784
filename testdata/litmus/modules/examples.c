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

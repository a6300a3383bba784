// What the library may not order, and objects that are used outside their lives.
#include <errno.h>
#include <semaphore.h>
#include <stdio.h>
#include <threads.h>
#include <time.h>
#include <unistd.h>

#include "cases.h"

int data;
atomic_int flag;
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
pthread_once_t once = PTHREAD_ONCE_INIT;
pthread_barrier_t barrier;
sem_t semaphore;

// Both threads call the argument between their accesses to `data`.
THREAD(write_then_call) { data = 1, ((void (*)(void))argument)(), store(&flag, 1, RELAXED); return 0; }
THREAD(call_then_read) { if (load(&flag, RELAXED)) ((void (*)(void))argument)(), assert(data); return 0; }
static void nothing(void) {}
static void call_once_more(void) { pthread_once(&once, nothing); }
static void signal_nobody(void) { pthread_cond_signal(&changed); }
static void share(void) { pthread_rwlock_rdlock(&rwlock), pthread_rwlock_unlock(&rwlock); }
static void exclude(void) { pthread_rwlock_wrlock(&rwlock), pthread_rwlock_unlock(&rwlock); }
CASE(later_callers_of_once, "data race") { call_once_more(), both(write_then_call, call_then_read, call_once_more); }
CASE(signals, "data race") { both(write_then_call, call_then_read, signal_nobody); }
CASE(readers, "data race") { both(write_then_call, call_then_read, share); }
CASE(writers, "verified") { both(write_then_call, call_then_read, exclude); }

static void count_up(void) { data++; }
CASE(once_set_afresh, "verified") {
  pthread_once(&once, count_up), once = PTHREAD_ONCE_INIT, pthread_once(&once, count_up);
  assert(data == 2);
}

pthread_t handle;
THREAD(check_handle) { assert(pthread_equal(handle, pthread_self())); return 0; }
THREAD(idle) { return 0; }
CASE(own_handle, "data race") { pthread_create(&handle, 0, check_handle, 0), pthread_join(handle, 0); }
CASE(join_after_detach, "misuse of the thread library") { pthread_create(&handle, 0, idle, 0), pthread_detach(handle), pthread_join(handle, 0); }

CASE(destroyed_mutex, "misuse of the thread library") { pthread_mutex_destroy(&mutex), pthread_mutex_lock(&mutex); }
CASE(destroyed_twice, "misuse of the thread library") { pthread_cond_destroy(&changed), pthread_cond_destroy(&changed); }
CASE(destroyed_while_held, "misuse of the thread library") { pthread_mutex_lock(&mutex), pthread_mutex_destroy(&mutex); }
CASE(mutex_from_malloc, "misuse of the thread library") { pthread_mutex_lock(malloc(sizeof mutex)); }
CASE(semaphore_never_initialised, "misuse of the thread library") { sem_post(&semaphore); }
CASE(c11_mutex_never_initialised, "misuse of the thread library") { static mtx_t zero; mtx_lock(&zero); }
CASE(barrier_initialised_twice, "misuse of the thread library") { pthread_barrier_init(&barrier, 0, 1), pthread_barrier_init(&barrier, 0, 1); }
CASE(copied_mutex, "misuse of the thread library") {
  pthread_mutex_init(&mutex, 0);
  pthread_mutex_t copy = mutex;
  pthread_mutex_lock(&copy);
}
CASE(made_again, "verified") {
  pthread_mutex_destroy(&mutex), pthread_mutex_init(&mutex, 0), pthread_mutex_destroy(&mutex);
  mutex = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
  pthread_mutex_lock(&mutex);
}

THREAD(meet) { if (pthread_barrier_wait(&barrier)) pthread_barrier_destroy(&barrier); return 0; }
CASE(barrier_destroyed_by_one_that_is_through, "verified") {
  for (int i = 0; i < 2; i++) pthread_barrier_init(&barrier, 0, 2), both(meet, meet, 0);
}
THREAD(await_data) { for (pthread_mutex_lock(&mutex); !data;) pthread_cond_wait(&changed, &mutex); pthread_mutex_unlock(&mutex); return 0; }
THREAD(announce_and_destroy) {
  pthread_mutex_lock(&mutex), data = 1, pthread_cond_broadcast(&changed), pthread_mutex_unlock(&mutex);
  pthread_cond_destroy(&changed);
  return 0;
}
CASE(destroyed_after_a_broadcast, "verified") { both(await_data, announce_and_destroy, 0); }
THREAD(wait_with_own_mutex) {
  pthread_mutex_t own = PTHREAD_MUTEX_INITIALIZER;
  pthread_mutex_lock(&own), pthread_cond_timedwait(&changed, &own, &(struct timespec){0});
  return 0;
}
CASE(two_mutexes_for_one_condition, "misuse of the thread library") { both(wait_with_own_mutex, wait_with_own_mutex, 0); }
CASE(destroyed_attributes, "misuse of the thread library") {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes), pthread_mutexattr_destroy(&attributes), pthread_mutex_init(&mutex, &attributes);
}
THREAD(lock_and_unlock) { pthread_mutex_lock(&mutex), pthread_mutex_unlock(&mutex); return 0; }
THREAD(wipe_mutex) { memset(&mutex, 0, sizeof mutex); return 0; }
CASE(overwritten_mutex, "data race") { lock_and_unlock(0), both(lock_and_unlock, wipe_mutex, 0); }
CASE(freed_while_held, "misuse of the thread library") { void *own = malloc(sizeof mutex); pthread_mutex_init(own, 0), pthread_mutex_lock(own), free(own); }
CASE(too_many_nanoseconds, "misuse of the thread library") { nanosleep(&(struct timespec){0, 1000000000}, 0); }
CASE(timeout_moves_the_clock, "verified") {
  struct timespec end = {time(0) + 1};
  sem_init(&semaphore, 0, 0), sem_timedwait(&semaphore, &end), assert(time(0) >= end.tv_sec);
}
static void write_through(void *block) { *(int *)block = 1; }
THREAD(share_between_keys) {
  pthread_key_t keys[2];
  void *block = malloc(4);
  pthread_key_create(keys, free), pthread_key_create(keys + 1, write_through);
  pthread_setspecific(keys[0], block), pthread_setspecific(keys[1], block);
  return 0;
}
CASE(order_of_key_destructors, "use after free") { both(share_between_keys, idle, 0); }
CASE(empty_semaphore, "verified") { sem_init(&semaphore, 0, 0), assert(sem_trywait(&semaphore) == -1 && errno == EAGAIN); }
CASE(c11_try_fails_without_cause, "failed assertion") { mtx_t own; mtx_init(&own, mtx_plain), assert(mtx_trylock(&own) == thrd_success); }
CASE(deleted_key, "misuse of the thread library") { pthread_key_t key; pthread_key_create(&key, 0), pthread_key_delete(key), pthread_getspecific(key); }

_Thread_local int own;
int *kept;
THREAD(lend_own) { kept = &own; return 0; }
CASE(thread_local_of_an_ended_thread, "use after free") { both(lend_own, idle, 0), data = *kept; }
CASE(variable_of_an_ended_block, "use after free") { { int local = 1; kept = &local; } data = *kept; }
CASE(variable_of_the_last_turn, "use after free") {
  int *before = 0;
  for (int i = 0; i < 2; i++) { int local = i; data = before ? *before : 0, before = &local; }
}
CASE(array_of_an_ended_block, "use after free") { { int array[data + 1]; kept = array; } *kept = 1; }
THREAD(read_argument) { data = *(int *)argument; return 0; }
static void lend_parameter(int own) { both(read_argument, idle, &own); }
CASE(parameter_that_is_lent, "verified") { lend_parameter(1); }
CASE(literal_that_is_lent, "undecided") { { pthread_create(&handle, 0, read_argument, &(int){1}); } pthread_join(handle, 0); }
CASE(overlapping_strings, "undefined behaviour") { char text[4] = "abc"; strcpy(text, text + 1); }
CASE(set_on_one_path, "uninitialised read") { int local; if (data) local = 1; if (local) data = 2; }

THREAD(register_abort) { atexit(abort); return 0; }
THREAD(leave) { exit(0); }
CASE(handler_of_a_worker, "failed assertion") { both(register_abort, idle, 0); }
CASE(exit_of_a_worker, "failed assertion") { atexit(abort), both(leave, idle, 0); }
static void first(void) { assert(data == 1); }
CASE(handlers_run_backwards, "verified") { atexit(first), atexit(count_up); }
CASE(exit_status, "failed assertion") { exit(2); }
CASE(immediate_exit_status, "failed assertion") { _exit(1); }

static char *freed(void) { char *text = calloc(1, 4); free(text); return text; }
CASE(printed_after_free, "use after free") { printf("%d %5s", 1, freed()); }
CASE(put_after_free, "use after free") { puts(freed()); }
CASE(written_after_free, "use after free") { fwrite(freed(), 1, 2, stdout); }
CASE(printed_past_the_end, "invalid access") { char text[2] = {'a', 'b'}; printf("%s", text); }
CASE(printed_in_part, "verified") { char text[2] = {'a', 'b'}; printf("%.*s%% %p", 2, text, freed()); }
CASE(overlapping_copy, "undefined behaviour") { char text[4] = "abc"; memcpy(text, text + 1, 2); }

THREAD(publish) { data = 1, flag = 1; return 0; }
THREAD(wait_a_second) { for (time_t end = time(0) + 1; !flag && time(0) < end;) {} assert(argument || data); return 0; }
THREAD(wait_a_year) { for (time_t end = time(0) + 31536000; !flag && time(0) < end;) {} assert(data); return 0; }
CASE(deadline_passes, "failed assertion") { both(wait_a_second, idle, 0); }
CASE(deadline_does_no_harm, "verified") { both(wait_a_second, publish, &data); }
CASE(deadline_out_of_reach, "undecided") { both(wait_a_year, publish, 0); }

void __VERIFIER_assume(int);
CASE(nothing_runs_to_its_end, "undecided") { __VERIFIER_assume(data); }

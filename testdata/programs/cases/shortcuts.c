// Faults that a shortcut could hide, and programs that are small only with one.
#include <stdint.h>

#include "cases.h"

atomic_int flag, done, count, notes[2];
int data;

THREAD(raise_flag) { store(&flag, 1, RELEASE); return 0; }
THREAD(idle) { return 0; }

// Only a turn that fails reads `data`, and only what comes after the loop lets the other thread write it.
THREAD(peek_while_waiting) { while (!load(&flag, RELAXED)) (void)*(volatile int *)&data; store(&done, 1, RELAXED); return 0; }
THREAD(peek_and_release) { while (!load(&flag, RELAXED)) (void)*(volatile int *)&data; store(&done, 1, RELEASE); return 0; }
THREAD(write_when_done) { raise_flag(0); if (load(&done, ACQUIRE)) data = 1; return 0; }
CASE(race_of_a_failed_turn, "data race") { both(peek_while_waiting, write_when_done, 0); }
CASE(failed_turn_released, "verified") { both(peek_and_release, write_when_done, 0); }

THREAD(look_while_waiting) { while (!load(&flag, RELAXED)) load((atomic_int *)argument, RELAXED); store(&done, 1, RELAXED); return 0; }
THREAD(free_when_done) { raise_flag(0); if (load(&done, ACQUIRE)) free(argument); return 0; }
CASE(free_after_a_failed_turn, "data race") { both(look_while_waiting, free_when_done, calloc(1, 4)); }

THREAD(take_ticket) {
  int old;
  do store((atomic_int *)argument, (old = load(&count, RELAXED)) + 1, RELAXED);
  while (!atomic_compare_exchange_strong_explicit(&count, &old, old + 1, RELAXED, RELAXED));
  store(&done, 1, RELAXED);
  return 0;
}
THREAD(compare_tickets) {
  int mine = atomic_fetch_add_explicit(&count, 1, RELAXED) + 1;
  assert(!load(&done, RELAXED) || load((atomic_int *)argument, RELAXED) != mine);
  return 0;
}
CASE(store_of_a_lost_turn, "failed assertion") { both(take_ticket, compare_tickets, notes); }
CASE(store_of_a_lost_turn_on_the_heap, "failed assertion") { both(take_ticket, compare_tickets, calloc(1, 4)); }

THREAD(mark_lost_turns) {
  for (int old; old = count, !atomic_compare_exchange_strong(&count, &old, old + 1);) notes[0] = 1;
  return 0;
}
THREAD(bump) { count++; return 0; }
CASE(store_that_outlasts_its_turn, "failed assertion") { both(mark_lost_turns, bump, 0); assert(!notes[0]); }

THREAD(note_lost_turns) {
  for (int old; old = load(&count, RELAXED), !atomic_compare_exchange_weak_explicit(&count, &old, old + 1, RELAXED, RELAXED);) data = 1;
  store(&done, 1, RELAXED);
  return 0;
}
CASE(race_of_two_lost_turns, "data race") { both(note_lost_turns, note_lost_turns, 0); }
CASE(race_of_a_lost_store, "data race") { both(note_lost_turns, write_when_done, 0); }

THREAD(poll_under_count) { for (int seen = 0; !seen;) count++, seen = flag, count--; return 0; }
THREAD(look_twice) { int first = count, between = count; assert(!first || between || !count); return raise_flag(0); }
CASE(undone_turn, "verified") { both(poll_under_count, raise_flag, 0); }
CASE(undone_turn_for_ever, "deadlock") { both(poll_under_count, idle, 0); }
CASE(undone_turn_that_is_seen, "failed assertion") { both(poll_under_count, look_twice, 0); }

THREAD(lock_by_adding) { while (count++) count--; data++, count--; return 0; }
CASE(lock_that_adds_and_subtracts, "verified") { both(lock_by_adding, lock_by_adding, 0); assert(data == 2); }

static void poll_into(int *seen) { notes[0]++; if (flag) *seen = 1; }
THREAD(poll_by_callee) { int seen = 0; for (int turns = 0; !seen; turns++) poll_into(&seen), assert(turns >= 0); return 0; }
CASE(loop_that_a_callee_ends, "undecided") { both(poll_by_callee, idle, 0); }

_Thread_local long own;
_Atomic uintptr_t last;
THREAD(rise) { assert(atomic_exchange(&last, (uintptr_t)&own) < (uintptr_t)&own); return 0; }
THREAD(hash) { assert(atomic_exchange(&last, 1 + ((uintptr_t)&own >> 8)) <= (uintptr_t)&own >> 8); return 0; }
CASE(order_of_addresses, "failed assertion") { both(rise, rise, 0); }
CASE(hash_of_addresses, "failed assertion") { both(hash, hash, 0); }

THREAD(publish_pair) { atomic_int *pair = argument; store(pair, 1, RELAXED), store(pair + 1, 1, RELAXED); return 0; }
THREAD(read_pair) { atomic_int *pair = argument; assert(!load(pair + 1, RELAXED) || load(pair, RELAXED)); return 0; }
CASE(sizes_of_another_object, "failed assertion") {
  void *blocks[2];
  for (int i = 0; i < 2; i++) blocks[i] = calloc(1, 8);
  ++*(atomic_long *)blocks[0];
  both(publish_pair, read_pair, blocks[1]);
}

pthread_barrier_t barrier;
THREAD(meet_singled_out) { if (pthread_barrier_wait(&barrier)) data += (long)argument + 1; return 0; }
THREAD(meet_hoping) { assert(pthread_barrier_wait(&barrier)); return 0; }
THREAD(two_meet) { both(meet_singled_out, meet_singled_out, 0); return 0; }
THREAD(meet) { pthread_barrier_wait(&barrier); return 0; }
THREAD(two_only_meet) { both(meet, meet, 0); return 0; }
THREAD(meet_there) { pthread_barrier_wait(argument); return 0; }
THREAD(meet_and_free) { meet_there(argument), free(argument); return 0; }
CASE(freed_with_one_inside, "use after free") {
  void *own = malloc(sizeof barrier);
  pthread_barrier_init(own, 0, 2), both(meet_there, meet_and_free, own);
}
CASE(one_is_singled_out, "verified") { pthread_barrier_init(&barrier, 0, 2), two_meet(0), assert(data == 1); }
CASE(any_may_be_singled_out, "failed assertion") { pthread_barrier_init(&barrier, 0, 2), both(meet_hoping, meet, 0); }
CASE(more_than_must_meet, "deadlock") { pthread_barrier_init(&barrier, 0, 2), both(two_only_meet, meet, 0); }

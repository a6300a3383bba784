// Shapes of loop that poll a flag or publish progress.   usage: shapes NAME TURNS
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct job {
  atomic_bool stop;
  atomic_long progress;
  double sum, squares;
  long count, most;
  const short *table;
  unsigned long hash;
  int histogram[16];
} job;
atomic_bool stop_all;
atomic_long ticks;

#define LOOP(name) __attribute__((noinline)) void name(struct job *job, const int *data, long turns)
#define STOPPED(order) atomic_load_explicit(&job->stop, memory_order_##order)
#define WHILE(going) for (long i = 0; i < turns && (going); i++)
#define ITEM data[i & 1023]

__attribute__((noinline)) static int is_stopped(struct job *job) { return STOPPED(acquire); }

LOOP(sum) { WHILE(!STOPPED(acquire)) job->sum += ITEM; }
LOOP(moments) { WHILE(!STOPPED(seq_cst)) job->sum += ITEM, job->squares += (double)ITEM * ITEM, job->count++; }
LOOP(lookup) { WHILE(!STOPPED(acquire)) job->hash += job->table[ITEM]; }
LOOP(global_flag) { WHILE(!stop_all) job->sum += ITEM; }
LOOP(relaxed) { WHILE(!STOPPED(relaxed)) job->sum += ITEM; }
LOOP(callee) { WHILE(!is_stopped(job)) job->sum += ITEM; }
LOOP(conditional) { WHILE(!STOPPED(acquire)) if (ITEM & 1) job->count += ITEM; }
LOOP(maximum) { WHILE(!STOPPED(acquire)) if (ITEM + i > job->most) job->most = ITEM + i; }
LOOP(histogram) { WHILE(!STOPPED(acquire)) job->count++, job->histogram[ITEM & 15]++; }
LOOP(seldom) { WHILE(i % 64 || !STOPPED(acquire)) job->sum += ITEM; }
LOOP(fenced) { WHILE(!STOPPED(relaxed)) atomic_thread_fence(memory_order_acquire), job->sum += ITEM; }
LOOP(progress) {
  WHILE(1) {
    job->sum += ITEM, job->count++;
    if (i % 512 == 0) atomic_store_explicit(&job->progress, i, memory_order_release);
  }
}
LOOP(both) {
  WHILE(!STOPPED(acquire)) {
    job->sum += ITEM, job->count++;
    if (i % 512 == 0) atomic_store_explicit(&job->progress, i, memory_order_release);
  }
}
LOOP(prints) {
  WHILE(!STOPPED(acquire)) {
    job->sum += ITEM;
    if (i % 512 == 0) printf("%.0f\n", job->sum);
  }
}
LOOP(counts) {
  WHILE(1) {
    job->sum += ITEM;
    if (i % 512 == 0) ticks++;
  }
}
LOOP(early_exits) {
  WHILE(1) {
    job->hash = job->hash * 31 + ITEM;
    if (STOPPED(acquire)) return;
    if (ITEM < 0) break;
    job->count++;
  }
  job->most = 1;
}
LOOP(nested) {
  for (long round = 0; round < turns / 1024; round++)
    for (long i = 0; i < 1024; i++) {
      if (STOPPED(acquire)) return;
      job->sum += ITEM;
    }
}

int main(int argc, char **argv) {
  static int data[1024];
  static short table[256];
  if (argc != 3) return 2;
  job.table = table;
  for (int i = 0; i < 1024; i++) data[i] = i * 37 % 256, table[i % 256] = (short)i;
#define RUN(name) if (!strcmp(argv[1], #name)) name(&job, data, atol(argv[2]));
  RUN(sum) RUN(moments) RUN(lookup) RUN(global_flag) RUN(relaxed) RUN(callee) RUN(conditional) RUN(maximum)
  RUN(histogram) RUN(seldom) RUN(fenced) RUN(progress) RUN(both) RUN(prints) RUN(counts) RUN(early_exits) RUN(nested)
  printf("%.0f %.0f %ld %ld %lu %d\n", job.sum, job.squares, job.count, job.most, job.hash, job.histogram[5]);
}

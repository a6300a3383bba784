#include "mailbox.h"

#include <pthread.h>
#include <sched.h>
#include <stdio.h>

static void *sender(void *unused) {
  post(7);
  return unused;
}

int main(void) {
  pthread_t thread;
  int plain;
  pthread_create(&thread, NULL, sender, NULL);
  while (!peek())
    sched_yield();
  pthread_join(thread, NULL);
  printf("%d %d\n", peek(), read_back(&plain));
}

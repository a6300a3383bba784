#include "mailbox.h"

int mailbox;

void post(int value) { __atomic_store_n(&mailbox, value, __ATOMIC_RELAXED); }

int peek(void) { return __atomic_load_n(&mailbox, __ATOMIC_RELAXED); }

int read_back(int *plain) {
  *plain = 4242;
  (void)__atomic_load_n(&mailbox, __ATOMIC_ACQUIRE);
  return *plain;
}

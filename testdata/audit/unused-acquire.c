// Each acquire loads into the zero register.
int data, flag;
void *owner;
int receive(void) {
  while (!__atomic_load_n(&flag, __ATOMIC_RELAXED)) {}
  (void)__atomic_load_n(&flag, __ATOMIC_ACQUIRE);
  return data;
}
int take(void) {
  (void)__atomic_exchange_n(&flag, 0, __ATOMIC_ACQUIRE);
  return data;
}
int follow(void) {
  (void)__atomic_load_n(&owner, __ATOMIC_ACQUIRE);
  return data;
}

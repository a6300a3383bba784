// The loads of the canary take the place in the source of the load that the function returns.
void lend(long *);
long take(long *lock) {
  long own;
  lend(&own);
  if (own) own = __atomic_exchange_n(lock, own, __ATOMIC_ACQUIRE);
  __atomic_store_n(lock, own, __ATOMIC_RELEASE);
  return own;
}

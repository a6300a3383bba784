// llc-22 branches round the stwcx. when the maximum is unchanged, so the release RMW writes nothing. With mark = 5 at the
// start, both calls can return 5 while *seen is 0, which C forbids.
int publish(int *data, int *mark) {
  __atomic_store_n(data, 1, __ATOMIC_RELAXED);
  return __atomic_fetch_max(mark, 3, __ATOMIC_RELEASE);
}

int take(int *data, int *mark, int *seen) {
  int before = __atomic_fetch_add(mark, 1, __ATOMIC_ACQUIRE);
  *seen = __atomic_load_n(data, __ATOMIC_RELAXED);
  return before;
}

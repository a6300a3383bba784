// llc-22 loads the byte twice: lbzu for the fake branch, then lxsibzx for the conversion. Nothing waits for the second.
double sample(unsigned char *levels, int *started, int *done) {
  __atomic_store_n(started, 1, __ATOMIC_RELAXED);
  unsigned char level = levels[5];
  __atomic_store_n(done, 1, __ATOMIC_RELAXED);
  return level;
}

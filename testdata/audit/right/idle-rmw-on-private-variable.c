// No other thread can reach `mine`, and the RMW is still an RMW.
int a, b;
int f(void) {
  int mine = 0;
  a = 1;
  __atomic_fetch_or(&mine, 0, __ATOMIC_RELAXED);
  return b + mine;
}

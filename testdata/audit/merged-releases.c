// The three stores become one instruction. On Power each release keeps a barrier of its own before that.
int first, second;
void work(void);
void finish(int *state, int how) {
  if (how == 1) { work(); first = 1; __atomic_store_n(state, 1, __ATOMIC_RELEASE); return; }
  if (how == 7) { work(); work(); second = 2; __atomic_store_n(state, 1, __ATOMIC_RELEASE); return; }
  if (how == 9) { second = 3; __atomic_store_n(state, 1, __ATOMIC_RELAXED); }
}

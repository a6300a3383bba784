// Each assignment is a wider load and store, which instruction selection narrows. The two then become one `stp`.
struct halves { unsigned long low : 32, high : 32; };
void take(struct halves *restrict halves, int *restrict lock, unsigned low, unsigned high) {
  halves->low = low;
  __atomic_fetch_add(lock, 1, __ATOMIC_ACQUIRE);
  halves->high = high;
}

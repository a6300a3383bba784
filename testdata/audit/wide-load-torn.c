// With AVX, LLVM 22 splits a 16-byte atomic load that follows a narrower store.
union head { unsigned __int128 whole; unsigned long half[2]; };
void snapshot(union head *restrict h, unsigned __int128 *restrict out, unsigned long tag) {
  __atomic_store_n(&h->half[0], tag, __ATOMIC_RELAXED);
  *out = __atomic_load_n(&h->whole, __ATOMIC_ACQUIRE);
}

; Orderings that the hardware models give without a barrier. Each name starts with the targets on which it is clean.

define void @both_address_then_write(ptr %head, ptr %done) {
  fence acquire
  %node = load ptr, ptr %head, align 8
  %value = load atomic i32, ptr %node acquire, align 4
  store atomic i32 1, ptr %done monotonic, align 4
  ret void
}

define void @neither_other_address(ptr %head, ptr %other, ptr %done) {
  fence acquire
  %node = load volatile ptr, ptr %head, align 8
  %value = load atomic i32, ptr %other acquire, align 4
  store atomic i32 1, ptr %done monotonic, align 4
  ret void
}

define i32 @both_release_then_acquire(ptr %flag, ptr %other, ptr %done) {
  store atomic i32 1, ptr %flag release, align 4
  %seen = load atomic i32, ptr %other seq_cst, align 4
  store atomic i32 1, ptr %done monotonic, align 4
  ret i32 %seen
}

define void @power_release_then_discarded_acquire(ptr %flag, ptr %other, ptr %done) {
  store atomic i32 1, ptr %flag release, align 4
  %seen = load atomic i32, ptr %other seq_cst, align 4
  store atomic i32 1, ptr %done monotonic, align 4
  ret void
}

define void @power_acquire_then_release(ptr %flag, ptr %other, ptr %done) {
  %seen = load atomic i32, ptr %other seq_cst, align 4
  store atomic i32 1, ptr %flag release, align 4
  store atomic i32 1, ptr %done monotonic, align 4
  ret void
}

define void @power_fetch_add(ptr %count, ptr %data) {
  %old = atomicrmw add ptr %count, i32 1 release
  store i32 1, ptr %data
  ret void
}

define void @neither_swap(ptr %count, ptr %data) {
  %old = atomicrmw xchg ptr %count, i32 1 release
  store i32 1, ptr %data
  ret void
}

; The orders are 0 relaxed, 1 consume, 2 acquire, 3 release, 4 acq_rel and 5 seq_cst.

declare void @__atomic_store_4(ptr, i32, i32)
declare void @__atomic_store_16(ptr, i128, i32)
declare void @__atomic_store(i64, ptr, ptr, i32)
declare void @__atomic_exchange(i64, ptr, ptr, ptr, i32)
declare i1 @__atomic_compare_exchange(i64, ptr, ptr, ptr, i32, i32)
declare i1 @__atomic_compare_exchange_8(ptr, ptr, i64, i32, i32)
declare i32 @__atomic_fetch_add_4(ptr, i32, i32)
declare i8 @__atomic_nand_fetch_1(ptr, i8, i32)
declare i1 @atomic_flag_test_and_set_explicit(ptr, i32)
declare void @atomic_flag_clear_explicit(ptr, i32)
declare i32 @__atomic_load_4(ptr, i32)
declare void @__atomic_fetch_statistics(ptr, i32, i32)
declare i32 @personality(...)

; has: i32 7, i32 3)
define void @sized_store(ptr %p, i32 %order) {
  call void @__atomic_store_4(ptr %p, i32 7, i32 0)
  ret void
}

; has: i128 7, i32 3)
define void @wide_store(ptr %p, i32 %order) {
  call void @__atomic_store_16(ptr %p, i128 7, i32 0)
  ret void
}

; has: ptr %p, i32 3)
define void @generic_store(ptr %p, i32 %order) {
  call void @__atomic_store(i64 24, ptr %p, ptr %p, i32 0)
  ret void
}

; has: i32 7, i32 5)
define void @seq_cst_stays(ptr %p, i32 %order) {
  call void @__atomic_store_4(ptr %p, i32 7, i32 5)
  ret void
}

; has: ptr %p, i32 4)
define void @generic_exchange(ptr %p, i32 %order) {
  call void @__atomic_exchange(i64 24, ptr %p, ptr %p, ptr %p, i32 2)
  ret void
}

; has: i32 4, i32 0)
define void @generic_compare_exchange(ptr %p, i32 %order) {
  call i1 @__atomic_compare_exchange(i64 24, ptr %p, ptr %p, ptr %p, i32 0, i32 0)
  ret void
}

; has: i64 7, i32 4, i32 2)
define void @sized_compare_exchange(ptr %p, i32 %order) {
  call i1 @__atomic_compare_exchange_8(ptr %p, ptr %p, i64 7, i32 2, i32 2)
  ret void
}

; has: i32 7, i32 4)
define void @fetch_add(ptr %p, i32 %order) {
  call i32 @__atomic_fetch_add_4(ptr %p, i32 7, i32 0)
  ret void
}

; has: i8 7, i32 4)
define void @release_rmw_must_acquire(ptr %p, i32 %order) {
  call i8 @__atomic_nand_fetch_1(ptr %p, i8 7, i32 3)
  ret void
}

; has: i32 4)
define void @test_and_set(ptr %p, i32 %order) {
  call i1 @atomic_flag_test_and_set_explicit(ptr %p, i32 0)
  ret void
}

; has: i32 3)
define void @clear(ptr %p, i32 %order) {
  call void @atomic_flag_clear_explicit(ptr %p, i32 0)
  ret void
}

; has: icmp ult i32 %order, 5
define void @run_time_store(ptr %p, i32 %order) {
  call void @__atomic_store_4(ptr %p, i32 7, i32 %order)
  ret void
}

; has: select i1 %1, i32 4, i32 5
define void @run_time_rmw(ptr %p, i32 %order) {
  %old = call i32 @__atomic_fetch_add_4(ptr %p, i32 7, i32 %order)
  ret void
}

; has: i32 7, i32 %2)
define void @promised_range(ptr %p, i32 %order) {
  call void @__atomic_store_4(ptr %p, i32 7, i32 range(i32 0, 2) %order)
  ret void
}

; has: i64 7, i32 3)
define void @other_type(ptr %p, i32 %order) {
  call void @__atomic_store_4(ptr %p, i64 7, i32 0)
  ret void
}

; has: i32 0)
define void @load_stays(ptr %p, i32 %order) {
  call i32 @__atomic_load_4(ptr %p, i32 0)
  ret void
}

; has: i32 7, i32 0)
define void @similar_name_stays(ptr %p, i32 %order) {
  call void @__atomic_fetch_statistics(ptr %p, i32 7, i32 0)
  ret void
}

; has: i16 7, i32 0)
define void @own_function_stays(ptr %p, i32 %order) {
  call void @__atomic_store_2(ptr %p, i16 7, i32 0)
  ret void
}

; has: ptr %p release
define internal void @__atomic_store_2(ptr %p, i16 %v, i32 %tag) {
  store atomic i16 %v, ptr %p monotonic, align 2
  ret void
}

; has: musttail call void @__atomic_store_4(ptr %p, i32 %v, i32 %2)
define void @must_tail(ptr %p, i32 %v, i32 %order) {
  musttail call void @__atomic_store_4(ptr %p, i32 %v, i32 %order)
  ret void
}

; has: invoke void @__atomic_store_4(ptr %p, i32 7, i32 %2)
define void @invoked(ptr %p, i32 %order) personality ptr @personality {
  invoke void @__atomic_store_4(ptr %p, i32 7, i32 %order) to label %done unwind label %failed
done:
  ret void
failed:
  %exception = landingpad { ptr, i32 } cleanup
  resume { ptr, i32 } %exception
}

; Dead store elimination. In yes_* an access must go or leave its loop; in no_* none may.
; options: --target none --passes slf,llf,dse,licm --cost-model off --racy-idioms ignore
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128-Fn32"
target triple = "aarch64-unknown-linux-gnu"

@x = global i32 0, align 4
@w = global i32 0, align 4
@y = global i32 0, align 4
@z = global i32 0, align 4
@wide = global i64 0, align 8
@table = global [64 x i32] zeroinitializer, align 4
@mutex = global [48 x i8] zeroinitializer, align 8
declare void @opaque()
declare void @peek(ptr readonly captures(none))
declare void @quiet(ptr) nosync nofree nounwind willreturn memory(argmem: readwrite)
declare void @reads() nosync nofree nounwind willreturn memory(read)
declare void @spins() nosync nounwind memory(none)
declare void @throws() nosync willreturn memory(none)
declare void @by_value(ptr byval(i32)) nosync nounwind willreturn memory(none)
declare i32 @personality(...)
declare i32 @pthread_mutex_lock(ptr) nounwind
declare i32 @pthread_mutex_unlock(ptr) nounwind
define internal void @publish() {
  store atomic i32 1, ptr @y release, align 4
  ret void
}
define internal void @publish_deep() {
  call void @publish()
  ret void
}
define internal void @wait() {
  br label %l
l:
  %f = load atomic i32, ptr @z monotonic, align 4
  %c = icmp eq i32 %f, 0
  br i1 %c, label %l, label %d
d:
  ret void
}
define internal void @read_x() {
  %a = load i32, ptr @x, align 4
  ret void
}

define void @yes_dse_lock() {
entry:
  store i32 1, ptr @x, align 4
  %t1 = call i32 @pthread_mutex_lock(ptr @mutex)
  store i32 2, ptr @x, align 4
  ret void
}

define void @yes_dse_lock_unlock() {
entry:
  store i32 1, ptr @x, align 4
  %t1 = call i32 @pthread_mutex_lock(ptr @mutex)
  %t2 = call i32 @pthread_mutex_unlock(ptr @mutex)
  store i32 2, ptr @x, align 4
  ret void
}

define void @no_dse_unlock_lock() {
entry:
  store i32 1, ptr @x, align 4
  %t1 = call i32 @pthread_mutex_unlock(ptr @mutex)
  %t2 = call i32 @pthread_mutex_lock(ptr @mutex)
  store i32 2, ptr @x, align 4
  ret void
}

define void @yes_dse_may_not_return_without_release() {
entry:
  store i32 1, ptr @x, align 4
  call void @spins()
  store i32 2, ptr @x, align 4
  ret void
}

define void @yes_dse_may_not_return_then_release() {
entry:
  store i32 1, ptr @x, align 4
  call void @spins()
  store atomic i32 1, ptr @y release, align 4
  store i32 2, ptr @x, align 4
  ret void
}

define void @no_dse_relaxed_store_then_acquire() {
entry:
  store i32 1, ptr @x, align 4
  store atomic i32 1, ptr @y monotonic, align 4
  %t1 = load atomic i32, ptr @z acquire, align 4
  store i32 2, ptr @x, align 4
  ret void
}

define void @no_dse_nosync_call_then_acquire() {
entry:
  store i32 1, ptr @x, align 4
  call void @quiet(ptr @w)
  %t1 = load atomic i32, ptr @z acquire, align 4
  store i32 2, ptr @x, align 4
  ret void
}

define void @yes_dse_nosync_call() {
entry:
  store i32 1, ptr @x, align 4
  call void @quiet(ptr @w)
  store i32 2, ptr @x, align 4
  ret void
}

define void @no_dse_reading_call() {
entry:
  store i32 1, ptr @x, align 4
  call void @reads()
  store i32 2, ptr @x, align 4
  ret void
}

define void @no_dse_callee_reads() {
entry:
  store i32 1, ptr @x, align 4
  call void @read_x()
  store i32 2, ptr @x, align 4
  ret void
}

define void @yes_dse_callee_releases() {
entry:
  store i32 1, ptr @x, align 4
  call void @publish_deep()
  store i32 2, ptr @x, align 4
  ret void
}

define void @no_dse_release_then_callee_loops() {
entry:
  store i32 1, ptr @x, align 4
  store atomic i32 1, ptr @y release, align 4
  call void @wait()
  store i32 2, ptr @x, align 4
  ret void
}

define void @yes_dse_callee_loops() {
entry:
  store i32 1, ptr @x, align 4
  call void @wait()
  store i32 2, ptr @x, align 4
  ret void
}

define void @no_dse_passed_by_value() {
entry:
  store i32 1, ptr @x, align 4
  call void @by_value(ptr byval(i32) @x)
  store i32 2, ptr @x, align 4
  ret void
}

define void @no_dse_memcpy_reads() {
entry:
  store i32 1, ptr @x, align 4
  call void @llvm.memcpy.p0.p0.i64(ptr @w, ptr @x, i64 4, i1 false)
  store i32 2, ptr @x, align 4
  ret void
}

define void @no_dse_release_in_loop(i1 %c) {
entry:
  store i32 1, ptr @x, align 4
  br label %l
l:
  store atomic i32 1, ptr @y release, align 4
  br i1 %c, label %l, label %d
d:
  store i32 2, ptr @x, align 4
  ret void
}

define void @yes_dse_loop_then_release(i1 %c) {
entry:
  store i32 1, ptr @x, align 4
  br label %l
l:
  br i1 %c, label %l, label %d
d:
  store atomic i32 1, ptr @y release, align 4
  store i32 2, ptr @x, align 4
  ret void
}

define void @no_dse_release_then_irreducible_cycle(i1 %c, i1 %d) {
entry:
  store i32 1, ptr @x, align 4
  store atomic i32 1, ptr @y release, align 4
  br i1 %c, label %l, label %r
l:
  br i1 %d, label %r, label %j
r:
  br i1 %d, label %l, label %j
j:
  store i32 2, ptr @x, align 4
  ret void
}

define void @no_dse_release_then_mustprogress_loop() mustprogress {
entry:
  store i32 1, ptr @x, align 4
  store atomic i32 1, ptr @y release, align 4
  br label %l
l:
  %f = load atomic i32, ptr @z monotonic, align 4
  %c = icmp eq i32 %f, 0
  br i1 %c, label %l, label %d
d:
  store i32 2, ptr @x, align 4
  ret void
}

define void @yes_dse_private_slot() {
entry:
  %s = alloca i32, align 4
  store i32 1, ptr %s, align 4
  store atomic i32 1, ptr @y release, align 4
  %t1 = load atomic i32, ptr @z acquire, align 4
  call void @opaque()
  store i32 2, ptr %s, align 4
  ret void
}

define void @no_dse_handler_reads_slot() personality ptr @personality {
entry:
  %s = alloca i32, align 4
  store i32 1, ptr %s, align 4
  invoke void @opaque() to label %ok unwind label %pad
pad:
  %e = landingpad { ptr, i32 } cleanup
  call void @peek(ptr %s)
  ret void
ok:
  store i32 2, ptr %s, align 4
  ret void
}

define void @no_dse_noalias_unwinds(ptr noalias %p) {
entry:
  store i32 1, ptr %p, align 4
  call void @throws()
  store i32 2, ptr %p, align 4
  ret void
}

define void @yes_dse_memset_covers() {
entry:
  store i32 1, ptr @wide, align 4
  store atomic i32 1, ptr @y release, align 4
  call void @llvm.memset.p0.i64(ptr @wide, i8 0, i64 8, i1 false)
  ret void
}

define void @no_dse_memset_of_unknown_length(i64 %n) {
entry:
  store i32 1, ptr @wide, align 4
  call void @llvm.memset.p0.i64(ptr @wide, i8 0, i64 %n, i1 false)
  ret void
}

define void @no_dse_atomic_store_does_not_cover() {
entry:
  store i32 1, ptr @x, align 4
  store atomic i32 2, ptr @x monotonic, align 4
  ret void
}

define void @no_dse_padding_does_not_cover(ptr %p) {
entry:
  store i16 -1, ptr %p, align 2
  store i12 0, ptr %p, align 2
  ret void
}

define void @no_dse_scalable_by_fixed(ptr %p, <vscale x 4 x i32> %v) {
entry:
  store <vscale x 4 x i32> %v, ptr %p, align 4
  store <4 x i32> zeroinitializer, ptr %p, align 4
  ret void
}

define void @no_dse_new_address_each_turn(i64 %n) {
entry:
  br label %l
l:
  %i = phi i64 [ 0, %entry ], [ %j, %more ]
  %p = getelementptr i32, ptr @table, i64 %i
  %c = icmp eq i64 %i, %n
  br i1 %c, label %d, label %more
more:
  store i32 1, ptr %p, align 4
  %j = add i64 %i, 1
  br label %l
d:
  store i32 2, ptr %p, align 4
  ret void
}

define void @no_dse_write_back_after_acquire() {
entry:
  %a = load i32, ptr @x, align 4
  %t1 = load atomic i32, ptr @z acquire, align 4
  store i32 %a, ptr @x, align 4
  ret void
}

define void @no_dse_write_back_after_may_alias(ptr %p) {
entry:
  %a = load i32, ptr @x, align 4
  store i32 0, ptr %p, align 4
  store i32 %a, ptr @x, align 4
  ret void
}

; Each justifies the removal of the other.
; then-has: store i32 1, ptr @x
define void @yes_dse_only_one_of_two_equal_stores() {
entry:
  store i32 1, ptr @x, align 4
  store atomic i32 1, ptr @y release, align 4
  store i32 1, ptr @x, align 4
  ret void
}

; Dead store elimination.
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128-Fn32"
target triple = "aarch64-unknown-linux-gnu"

@x = global i32 0, align 4
@y = global i32 0, align 4
@z = global i32 0, align 4
@wide = global i64 0, align 8
declare void @throws() nosync willreturn memory(none)
declare void @spins() nosync nounwind memory(none)

define void @yes_dse_adjacent() {
entry:
  store i32 1, ptr @x, align 4
  store i32 2, ptr @x, align 4
  ret void
}

define void @yes_dse_relaxed_load() {
entry:
  store i32 1, ptr @x, align 4
  %t1 = load atomic i32, ptr @z monotonic, align 4
  store i32 2, ptr @x, align 4
  ret void
}

define void @yes_dse_relaxed_store() {
entry:
  store i32 1, ptr @x, align 4
  store atomic i32 1, ptr @y monotonic, align 4
  store i32 2, ptr @x, align 4
  ret void
}

define void @yes_dse_acquire() {
entry:
  store i32 1, ptr @x, align 4
  %t1 = load atomic i32, ptr @z acquire, align 4
  store i32 2, ptr @x, align 4
  ret void
}

define void @yes_dse_release() {
entry:
  store i32 1, ptr @x, align 4
  store atomic i32 1, ptr @y release, align 4
  store i32 2, ptr @x, align 4
  ret void
}

define void @yes_dse_acquire_then_release() {
entry:
  store i32 1, ptr @x, align 4
  %t1 = load atomic i32, ptr @z acquire, align 4
  store atomic i32 1, ptr @y release, align 4
  store i32 2, ptr @x, align 4
  ret void
}

define void @yes_dse_one_rmw() {
entry:
  store i32 1, ptr @x, align 4
  %t1 = atomicrmw add ptr @y, i32 1 acq_rel, align 4
  store i32 2, ptr @x, align 4
  ret void
}

define void @yes_dse_spin_without_release() {
entry:
  store i32 1, ptr @x, align 4
  br label %spin
spin:
  %f = load atomic i32, ptr @z acquire, align 4
  %again = icmp eq i32 %f, 0
  br i1 %again, label %spin, label %done
done:
  store i32 2, ptr @x, align 4
  ret void
}

define void @yes_dse_overwritten_on_both_paths(i1 %c) {
entry:
  store i32 1, ptr @x, align 4
  store atomic i32 1, ptr @y release, align 4
  br i1 %c, label %then, label %else
then:
  store i32 2, ptr @x, align 4
  br label %join
else:
  store i32 3, ptr @x, align 4
  br label %join
join:
  ret void
}

define void @yes_dse_wider_store() {
entry:
  store i32 1, ptr @wide, align 4
  store atomic i32 1, ptr @y release, align 4
  store i64 2, ptr @wide, align 8
  ret void
}

define void @yes_dse_writes_back_what_it_read() {
entry:
  %a = load i32, ptr @x, align 4
  %t1 = load atomic i32, ptr @z monotonic, align 4
  store i32 %a, ptr @x, align 4
  ret void
}

define void @no_dse_release_acquire() {
entry:
  store i32 1, ptr @x, align 4
  store atomic i32 1, ptr @y release, align 4
  %t2 = load atomic i32, ptr @z acquire, align 4
  store i32 2, ptr @x, align 4
  ret void
}

; The loop may never end, and then the acquirer must read 1.
define void @no_dse_release_then_loop() {
entry:
  store i32 1, ptr @x, align 4
  store atomic i32 1, ptr @y release, align 4
  br label %spin
spin:
  %f = load atomic i32, ptr @z monotonic, align 4
  %again = icmp eq i32 %f, 0
  br i1 %again, label %spin, label %done
done:
  store i32 2, ptr @x, align 4
  ret void
}

define void @no_dse_release_then_call_may_not_return() {
entry:
  store i32 1, ptr @x, align 4
  store atomic i32 1, ptr @y release, align 4
  call void @spins()
  store i32 2, ptr @x, align 4
  ret void
}

define void @no_dse_unwinds() {
entry:
  store i32 1, ptr @x, align 4
  call void @throws()
  store i32 2, ptr @x, align 4
  ret void
}

define i32 @no_dse_may_be_read(ptr %p) {
entry:
  store i32 1, ptr @x, align 4
  %a = load i32, ptr %p, align 4
  store i32 2, ptr @x, align 4
  ret i32 %a
}

define i32 @no_dse_read_atomically(ptr %p) {
entry:
  store i32 1, ptr @x, align 4
  %a = load atomic i32, ptr %p monotonic, align 4
  store i32 2, ptr @x, align 4
  ret i32 %a
}

define void @no_dse_overwritten_on_one_path(i1 %c) {
entry:
  store i32 1, ptr @x, align 4
  store atomic i32 1, ptr @y release, align 4
  br i1 %c, label %then, label %else
then:
  store i32 2, ptr @x, align 4
  br label %join
else:
  br label %join
join:
  ret void
}

define void @no_dse_narrower_store(i64 %v, i32 %u) {
entry:
  store i64 %v, ptr @wide, align 8
  store atomic i32 1, ptr @y release, align 4
  store i32 %u, ptr @wide, align 4
  ret void
}

define void @no_dse_compiler_barrier() {
entry:
  store i32 1, ptr @x, align 4
  fence syncscope("singlethread") seq_cst
  store i32 2, ptr @x, align 4
  ret void
}

; Store-to-load forwarding.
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
declare void @quiet(ptr) nosync nofree nounwind willreturn memory(argmem: readwrite)
declare void @argonly(ptr) nofree nounwind willreturn memory(argmem: readwrite)
declare i32 @pthread_mutex_lock(ptr) nounwind
declare i32 @pthread_mutex_unlock(ptr) nounwind
define internal void @publish() noinline {
  store atomic i32 1, ptr @y release, align 4
  ret void
}
define weak void @replaceable() noinline {
  store atomic i32 1, ptr @y release, align 4
  ret void
}

define i32 @yes_slf_adjacent(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_relaxed_load(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  %t1 = load atomic i32, ptr @z monotonic, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_relaxed_store(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  store atomic i32 1, ptr @y monotonic, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_acquire(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  %t1 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_release(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  store atomic i32 1, ptr @y release, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_acquire_then_release(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  %t1 = load atomic i32, ptr @z acquire, align 4
  store atomic i32 1, ptr @y release, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

; An RMW acquires first and releases second, so one alone is no pair.
define i32 @yes_slf_one_rmw(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  %t1 = atomicrmw add ptr @y, i32 1 acq_rel, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_release_fence(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  fence release
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_seq_cst_load(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  %t1 = load atomic i32, ptr @z seq_cst, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_spin_wait(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  br label %spin
spin:
  %f = load atomic i32, ptr @z acquire, align 4
  %again = icmp eq i32 %f, 0
  br i1 %again, label %spin, label %done
done:
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_branch() {
entry:
  store i32 42, ptr @x, align 4
  %l = load atomic i32, ptr @y acquire, align 4
  %c = icmp eq i32 %l, 0
  br i1 %c, label %then, label %join
then:
  store atomic i32 1, ptr @y release, align 4
  br label %join
join:
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_needs_phi(i1 %c, i32 %u, i32 %v) {
entry:
  br i1 %c, label %then, label %else
then:
  store i32 %u, ptr @x, align 4
  store atomic i32 1, ptr @y release, align 4
  br label %join
else:
  store i32 %v, ptr @x, align 4
  %t2 = load atomic i32, ptr @z acquire, align 4
  br label %join
join:
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_field_beside_flag(ptr %p, i32 %v) {
entry:
  %flag = getelementptr inbounds i8, ptr %p, i64 4
  store i32 %v, ptr %p, align 4
  store atomic i32 1, ptr %flag release, align 4
  %b = load i32, ptr %p, align 4
  ret i32 %b
}

define i32 @yes_slf_type_based_alias(ptr %p, ptr %q, i32 %v) {
entry:
  store i32 %v, ptr %p, align 4, !tbaa !4
  store float 1.0, ptr %q, align 4, !tbaa !5
  fence release
  %b = load i32, ptr %p, align 4, !tbaa !4
  ret i32 %b
}

; No other thread can reach a slot whose address never escapes.
define i32 @yes_slf_private_slot(i32 %v) {
entry:
  %slot = alloca i32, align 4
  store i32 %v, ptr %slot, align 4
  store atomic i32 1, ptr @y release, align 4
  call void @opaque()
  %t2 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr %slot, align 4
  ret i32 %b
}

define i32 @yes_slf_nosync_call(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  call void @quiet(ptr @w)
  store atomic i32 1, ptr @y release, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_mutex_unlock(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  %t1 = call i32 @pthread_mutex_unlock(ptr @mutex)
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_summarised_callee(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  call void @publish()
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_release_acquire(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  store atomic i32 1, ptr @y release, align 4
  %t2 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_fence_pair(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  fence release
  store atomic i32 1, ptr @y monotonic, align 4
  %t2 = load atomic i32, ptr @z monotonic, align 4
  fence acquire
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_two_rmws(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  %t1 = atomicrmw add ptr @y, i32 1 acq_rel, align 4
  %t2 = atomicrmw add ptr @y, i32 1 acq_rel, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

; In the in-order model every atomic write may give up permissions.
define i32 @no_slf_relaxed_store_acquire(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  store atomic i32 1, ptr @y monotonic, align 4
  %t2 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_pair_round_the_loop(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  br label %spin
spin:
  %f = load atomic i32, ptr @z acquire, align 4
  store atomic i32 1, ptr @y release, align 4
  %again = icmp eq i32 %f, 0
  br i1 %again, label %spin, label %done
done:
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_pair_on_one_path(i32 %v, i1 %c) {
entry:
  store i32 %v, ptr @x, align 4
  br i1 %c, label %then, label %else
then:
  store atomic i32 1, ptr @y release, align 4
  %t2 = load atomic i32, ptr @z acquire, align 4
  br label %join
else:
  br label %join
join:
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_failed_cas_acquires(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  store atomic i32 1, ptr @y release, align 4
  %t2 = cmpxchg ptr @z, i32 0, i32 1 monotonic acquire, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_unknown_call(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  call void @opaque()
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

; memory(argmem) without nosync says nothing about ordering.
define i32 @no_slf_call_may_synchronise(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  call void @argonly(ptr @y)
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_replaceable_callee(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  call void @replaceable()
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_unlock_lock(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  %t1 = call i32 @pthread_mutex_unlock(ptr @mutex)
  %t2 = call i32 @pthread_mutex_lock(ptr @mutex)
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_compiler_barrier(i32 %v) {
entry:
  store i32 %v, ptr @x, align 4
  fence syncscope("singlethread") seq_cst
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_may_alias(i32 %v, ptr %p) {
entry:
  store i32 %v, ptr @x, align 4
  store i32 0, ptr %p, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_atomic_write_to_it(i32 %v, ptr %p) {
entry:
  store i32 %v, ptr @x, align 4
  store atomic i32 5, ptr %p monotonic, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_one_byte_overwritten(i32 %v, i8 %u) {
entry:
  store i32 %v, ptr @x, align 4
  %byte = getelementptr i8, ptr @x, i64 3
  store i8 %u, ptr %byte, align 1
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define ptr @no_slf_integer_to_pointer(i64 %v) {
entry:
  store i64 %v, ptr @wide, align 8
  store atomic i32 1, ptr @y release, align 4
  %b = load ptr, ptr @wide, align 8
  ret ptr %b
}

define i32 @no_slf_address_changes_each_iteration(i64 %n) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %p = getelementptr [64 x i32], ptr @table, i64 0, i64 %i
  %b = load i32, ptr %p, align 4
  %u = add i32 %b, 1
  store i32 %u, ptr %p, align 4
  store atomic i32 1, ptr @y release, align 4
  %next = add i64 %i, 1
  %go = icmp ult i64 %next, %n
  br i1 %go, label %loop, label %exit
exit:
  ret i32 %b
}

!0 = !{!"root"}
!1 = !{!"char", !0, i64 0}
!2 = !{!"int", !1, i64 0}
!3 = !{!"float", !1, i64 0}
!4 = !{!2, !2, i64 0}
!5 = !{!3, !3, i64 0}
!6 = !{!1, !1, i64 0}
!7 = !{}
!8 = !{i32 0, i32 2}

; Kinds of fault and missed chance from public LLVM reports, by number.
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128-Fn32"
target triple = "aarch64-unknown-linux-gnu"

@x = global i32 0, align 4
@y = global i32 0, align 4
@z = global i32 0, align 4
@mine = thread_local global i32 0, align 4
declare i32 @setjmp(ptr) returns_twice
declare void @longjmp(ptr, i32) noreturn nounwind
declare noalias ptr @malloc(i64)
declare void @fill(ptr captures(none))
declare void @relaxed_inside(ptr) nosync nounwind willreturn memory(argmem: readwrite)
define void @handoff(ptr %flag) noinline nounwind willreturn memory(argmem: readwrite) {
  %old = atomicrmw xchg ptr %flag, i32 1 release, align 4
  %seen = load atomic i32, ptr %flag acquire, align 4
  ret void
}

; 97252: the callee never touches @x, but it synchronises.
define void @no_dse_callee_hands_off() {
entry:
  store i32 1, ptr @x, align 4
  call void @handoff(ptr @y)
  store i32 2, ptr @x, align 4
  ret void
}

; 57110
define i32 @no_dse_before_longjmp(ptr %env) {
entry:
  %cell = call ptr @malloc(i64 4)
  %pass = call i32 @setjmp(ptr %env)
  %first = icmp eq i32 %pass, 0
  br i1 %first, label %jump, label %again
jump:
  store i32 4, ptr %cell, align 4
  call void @longjmp(ptr %env, i32 1)
  unreachable
again:
  %v = load i32, ptr %cell, align 4
  ret i32 %v
}

; 47179: the coroutine may resume on another thread.
define i32 @no_slf_thread_local_after_suspend() presplitcoroutine {
entry:
  %before = call ptr @llvm.threadlocal.address.p0(ptr @mine)
  %state = call i8 @llvm.coro.suspend(token none, i1 false)
  %after = call ptr @llvm.threadlocal.address.p0(ptr @mine)
  store i32 1, ptr %after, align 4
  store i32 2, ptr %before, align 4
  %v = load i32, ptr %after, align 4
  ret i32 %v
}

; 223170: the scope speaks of one iteration only.
define i8 @no_slf_scope_across_the_back_edge(ptr %p, ptr %q) {
entry:
  store i8 1, ptr %p, align 1
  br label %head
head:
  %done = phi i1 [ false, %entry ], [ true, %write ]
  call void @llvm.experimental.noalias.scope.decl(metadata !0)
  br i1 %done, label %exit, label %write
write:
  store i8 2, ptr %q, align 1, !noalias !0
  fence release
  br label %head
exit:
  %v = load i8, ptr %p, align 1, !alias.scope !0
  ret i8 %v
}

; 81793: the padding bits of an i12 are unspecified.
define i16 @no_slf_padding_bits(ptr %p, i12 %v) {
entry:
  store i12 %v, ptr %p, align 2
  fence release
  %b = load i16, ptr %p, align 2
  ret i16 %b
}

; nosync allows relaxed writes, and one of those may hand @x to another thread.
define i32 @no_llf_nosync_call_then_acquire() {
entry:
  %a = load i32, ptr @x, align 4, !noundef !3
  call void @relaxed_inside(ptr @y)
  %t = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

; 194732
define i64 @yes_slf_past_a_reference_count(ptr noalias %p, ptr %count) {
entry:
  store i64 9, ptr %p, align 8
  %old = atomicrmw sub ptr %count, i64 1 seq_cst, align 8
  %v = load i64, ptr %p, align 8
  ret i64 %v
}

; 196923
define i32 @yes_slf_uncaptured_slot_past_fences() {
entry:
  %slot = alloca i32, align 4
  call void @fill(ptr %slot)
  store i32 6, ptr %slot, align 4
  fence seq_cst
  fence seq_cst
  %v = load i32, ptr %slot, align 4
  ret i32 %v
}

!0 = !{!1}
!1 = distinct !{!1, !2}
!2 = distinct !{!2}
!3 = !{}

; Loop-invariant load motion. In yes_* an access must go or leave its loop; in no_* none may.
; options: --target none --passes slf,llf,dse,licm --cost-model off --racy-idioms ignore
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128-Fn32"
target triple = "aarch64-unknown-linux-gnu"

@x = global i32 0, align 4
@y = global i32 0, align 4
@z = global i32 0, align 4
@table = global [64 x i32] zeroinitializer, align 4
@fixed = external constant i32, align 4
@bytes = global [8 x i8] zeroinitializer, align 1
@mine = thread_local global i32 0, align 4
@mutex = global [48 x i8] zeroinitializer, align 8
declare void @opaque()
declare void @keep(ptr)
declare void @fill(ptr captures(none))
declare void @pure() nosync nofree nounwind willreturn memory(none)
declare void @spins() nosync nounwind memory(none)
declare void @throws() nosync willreturn memory(none)
declare noalias ptr @malloc(i64)
declare i32 @pthread_mutex_lock(ptr) nounwind
declare i32 @pthread_mutex_unlock(ptr) nounwind
define internal void @publish() {
  store atomic i32 1, ptr @y release, align 4
  ret void
}

define i32 @yes_licm_unlock(i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %t1 = call i32 @pthread_mutex_unlock(ptr @mutex)
  %a = load i32, ptr @x, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @no_licm_lock(i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %t1 = call i32 @pthread_mutex_lock(ptr @mutex)
  %a = load i32, ptr @x, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @yes_licm_callee_releases(i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  call void @publish()
  %a = load i32, ptr @x, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @no_licm_acquire_after_the_load(i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %a = load i32, ptr @x, align 4
  %t1 = load atomic i32, ptr @z acquire, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @no_licm_noundef_after_acquire(i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %t1 = load atomic i32, ptr @z acquire, align 4
  %a = load i32, ptr @x, align 4, !noundef !7
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @yes_licm_constant_past_acquire(i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %t1 = load atomic i32, ptr @z acquire, align 4
  call void @opaque()
  %a = load i32, ptr @fixed, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @yes_licm_slot_past_acquire(i32 %n) {
entry:
  %s = alloca i32, align 4
  call void @fill(ptr %s)
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %t1 = load atomic i32, ptr @z acquire, align 4
  %a = load i32, ptr %s, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @yes_licm_slot_in_its_lifetime(i32 %n) {
entry:
  %s = alloca i32, align 4
  call void @llvm.lifetime.start.p0(ptr %s)
  call void @keep(ptr %s)
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  store atomic i32 1, ptr @y release, align 4
  %a = load i32, ptr %s, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @no_licm_slot_after_its_lifetime(i32 %n) {
entry:
  %s = alloca i32, align 4
  call void @llvm.lifetime.start.p0(ptr %s)
  call void @keep(ptr %s)
  call void @llvm.lifetime.end.p0(ptr %s)
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  store atomic i32 1, ptr @y release, align 4
  %a = load i32, ptr %s, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @no_licm_slot_popped(i32 %n) {
entry:
  %top = call ptr @llvm.stacksave.p0()
  %s = alloca i32, i32 %n, align 4
  call void @fill(ptr %s)
  call void @llvm.stackrestore.p0(ptr %top)
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  store atomic i32 1, ptr @y release, align 4
  %a = load i32, ptr %s, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @yes_licm_field_computed_in_loop(i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %f = getelementptr inbounds i32, ptr @table, i64 63
  store atomic i32 1, ptr @y release, align 4
  %a = load i32, ptr %f, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @no_licm_past_the_end(i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %f = getelementptr i32, ptr @table, i64 64
  store atomic i32 1, ptr @y release, align 4
  %a = load i32, ptr %f, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @no_licm_unknown_index(i32 %n, i64 %k) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %f = getelementptr i32, ptr @table, i64 %k
  store atomic i32 1, ptr @y release, align 4
  %a = load i32, ptr %f, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @no_licm_underaligned_global(i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  store atomic i32 1, ptr @y release, align 4
  %a = load i32, ptr @bytes, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @no_licm_underaligned_argument(i32 %n, ptr dereferenceable(4) %p) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %a = load i32, ptr %p, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @no_licm_too_small(i32 %n, ptr align 4 dereferenceable(2) %p) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %a = load i32, ptr %p, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @no_licm_or_null(i32 %n, ptr align 4 dereferenceable_or_null(4) %p) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %a = load i32, ptr %p, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @no_licm_freed_by_another_thread(i32 %n, ptr align 4 dereferenceable(4) %p) nofree {
entry:
  store atomic i32 1, ptr @y release, align 4
  %t1 = load atomic i32, ptr @z acquire, align 4
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %a = load i32, ptr %p, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @no_licm_malloc_may_be_null(i32 %n) {
entry:
  %p = call ptr @malloc(i64 4)
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %a = load i32, ptr %p, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @yes_licm_dereferenceable_after_nofree_call(i32 %n, ptr align 4 dereferenceable(4) %p) nofree {
entry:
  call void @pure()
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  fence release
  %a = load i32, ptr %p, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @yes_licm_thread_local(i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %p = call ptr @llvm.threadlocal.address.p0(ptr @mine)
  store atomic i32 1, ptr @y release, align 4
  %a = load i32, ptr %p, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

; then-no: !range
define i32 @yes_licm_drops_range(i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  store atomic i32 1, ptr @y release, align 4
  %a = load i32, ptr @x, align 4, !range !8
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @no_licm_address_sanitizer(i32 %n) sanitize_address {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %a = load i32, ptr @x, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @yes_licm_certain(i32 %n, ptr %p) {
entry:
  br label %body
body:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  fence release
  %a = load i32, ptr %p, align 4
  %next = add i32 %i, %a
  %go = icmp slt i32 %next, %n
  br i1 %go, label %body, label %exit
exit:
  ret i32 %i
}

define i32 @no_licm_call_may_not_return_first(i32 %n, ptr %p) {
entry:
  br label %body
body:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  call void @spins()
  %a = load i32, ptr %p, align 4
  %next = add i32 %i, %a
  %go = icmp slt i32 %next, %n
  br i1 %go, label %body, label %exit
exit:
  ret i32 %i
}

define i32 @no_licm_call_may_unwind_first(i32 %n, ptr %p) {
entry:
  br label %body
body:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  call void @throws()
  %a = load i32, ptr %p, align 4
  %next = add i32 %i, %a
  %go = icmp slt i32 %next, %n
  br i1 %go, label %body, label %exit
exit:
  ret i32 %i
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
!9 = !{!"another root"}
!10 = !{!"float", !9, i64 0}
!11 = !{!10, !10, i64 0}
!12 = !{!"pair", !2, i64 0, !2, i64 4}
!13 = !{!12, !2, i64 0}
!14 = !{!12, !2, i64 4}
!15 = !{i64 8}

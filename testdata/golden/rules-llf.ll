; Load-to-load forwarding. In yes_* an access must go or leave its loop; in no_* none may.
; options: --target none --passes slf,llf,dse,licm --cost-model off --racy-idioms ignore
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128-Fn32"
target triple = "aarch64-unknown-linux-gnu"

@x = global i32 0, align 4
@w = global i32 0, align 4
@y = global i32 0, align 4
@z = global i32 0, align 4
@wide = global i64 0, align 8
@out = global ptr null, align 8
@fixed = external constant i32, align 4
@mutex = global [48 x i8] zeroinitializer, align 8
declare void @opaque()
declare void @fill(ptr captures(none))
declare void @quiet(ptr) nosync nofree nounwind willreturn memory(argmem: readwrite)
declare i32 @pthread_mutex_lock(ptr) nounwind
define internal void @consume() {
  %t1 = load atomic i32, ptr @z acquire, align 4
  ret void
}

define i32 @yes_llf_constant_past_anything() {
entry:
  %a = load i32, ptr @fixed, align 4
  call void @opaque()
  %t1 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr @fixed, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @yes_llf_slot_acquire() {
entry:
  %s = alloca i32, align 4
  call void @fill(ptr %s)
  %a = load i32, ptr %s, align 4
  %t1 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr %s, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

; Only the first load can prove the permission.
define i32 @no_llf_second_is_noundef() {
entry:
  %a = load i32, ptr @x, align 4
  %t1 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr @x, align 4, !noundef !7
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @yes_llf_noundef_lock() {
entry:
  %a = load i32, ptr @x, align 4, !noundef !7
  %t1 = call i32 @pthread_mutex_lock(ptr @mutex)
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @yes_llf_noundef_rmw() {
entry:
  %a = load i32, ptr @x, align 4, !noundef !7
  %t1 = atomicrmw add ptr @y, i32 1 seq_cst, align 4
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @no_llf_seq_cst_fence() {
entry:
  %a = load i32, ptr @x, align 4
  fence seq_cst
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @no_llf_callee_acquires() {
entry:
  %a = load i32, ptr @x, align 4
  call void @consume()
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @yes_llf_nosync_call() {
entry:
  %a = load i32, ptr @x, align 4
  call void @quiet(ptr @w)
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

; then-has: !range
define i32 @yes_llf_keeps_range_with_noundef() {
entry:
  %a = load i32, ptr @x, align 4, !range !8, !noundef !7
  store atomic i32 1, ptr @y release, align 4
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

; then-no: !nonnull
define i32 @yes_llf_drops_nonnull() {
entry:
  %a = load ptr, ptr @out, align 8, !nonnull !7
  store atomic i32 1, ptr @y release, align 4
  %b = load ptr, ptr @out, align 8
  %c = icmp eq ptr %a, %b
  %r = zext i1 %c to i32
  ret i32 %r
}

; then-no: !align
define i32 @yes_llf_drops_align() {
entry:
  %a = load ptr, ptr @out, align 8, !align !15
  store atomic i32 1, ptr @y release, align 4
  %b = load ptr, ptr @out, align 8
  %c = icmp eq ptr %a, %b
  %r = zext i1 %c to i32
  ret i32 %r
}

; The upper half may be poison.
define i32 @no_llf_from_wider_load() {
entry:
  %a = load i64, ptr @wide, align 8
  %b = load i32, ptr @wide, align 4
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
!9 = !{!"another root"}
!10 = !{!"float", !9, i64 0}
!11 = !{!10, !10, i64 0}
!12 = !{!"pair", !2, i64 0, !2, i64 4}
!13 = !{!12, !2, i64 0}
!14 = !{!12, !2, i64 4}
!15 = !{i64 8}

; Load-to-load forwarding.
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128-Fn32"
target triple = "aarch64-unknown-linux-gnu"

@x = global i32 0, align 4
@y = global i32 0, align 4
@z = global i32 0, align 4
@mutex = global [48 x i8] zeroinitializer, align 8
declare i32 @pthread_mutex_lock(ptr) nounwind
declare i32 @pthread_mutex_unlock(ptr) nounwind
declare void @llvm.memset.p0.i64(ptr, i8, i64, i1)

define i32 @yes_llf_adjacent() {
entry:
  %a = load i32, ptr @x, align 4
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @yes_llf_relaxed_load() {
entry:
  %a = load i32, ptr @x, align 4
  %t1 = load atomic i32, ptr @z monotonic, align 4
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @yes_llf_relaxed_store() {
entry:
  %a = load i32, ptr @x, align 4
  store atomic i32 1, ptr @y monotonic, align 4
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @yes_llf_release() {
entry:
  %a = load i32, ptr @x, align 4
  store atomic i32 1, ptr @y release, align 4
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @yes_llf_release_rmw() {
entry:
  %a = load i32, ptr @x, align 4
  %t1 = atomicrmw sub ptr @y, i32 1 release, align 4
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @yes_llf_mutex_unlock() {
entry:
  %a = load i32, ptr @x, align 4
  %t1 = call i32 @pthread_mutex_unlock(ptr @mutex)
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @yes_llf_spin_on_relaxed() {
entry:
  %a = load i32, ptr @x, align 4
  br label %spin
spin:
  %f = load atomic i32, ptr @z monotonic, align 4
  %again = icmp eq i32 %f, 0
  br i1 %again, label %spin, label %done
done:
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

; A racy !noundef load is undefined behaviour, so this thread holds the permission.
define i32 @yes_llf_noundef_acquire() {
entry:
  %a = load i32, ptr @x, align 4, !noundef !7
  %t1 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

; The first load may be poison where the second was not.
; then-no: !range
define i32 @yes_llf_drops_range() {
entry:
  %a = load i32, ptr @x, align 4, !range !8
  store atomic i32 1, ptr @y release, align 4
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @no_llf_acquire() {
entry:
  %a = load i32, ptr @x, align 4
  %t1 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @no_llf_acquire_fence() {
entry:
  %a = load i32, ptr @x, align 4
  %t1 = load atomic i32, ptr @z monotonic, align 4
  fence acquire
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @no_llf_failed_cas_acquires() {
entry:
  %a = load i32, ptr @x, align 4
  %t1 = cmpxchg ptr @z, i32 0, i32 1 monotonic acquire, align 4
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @no_llf_mutex_lock() {
entry:
  %a = load i32, ptr @x, align 4
  %t1 = call i32 @pthread_mutex_lock(ptr @mutex)
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

; Another thread may see the relaxed store, write @x without a race, and release.
define i32 @no_llf_noundef_relaxed_store_acquire() {
entry:
  %a = load i32, ptr @x, align 4, !noundef !7
  store atomic i32 1, ptr @y monotonic, align 4
  %t2 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @no_llf_memset(ptr %p, i64 %size) {
entry:
  %a = load i32, ptr @x, align 4
  call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 %size, i1 false)
  %b = load i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @no_llf_volatile() {
entry:
  %a = load volatile i32, ptr @x, align 4
  %b = load volatile i32, ptr @x, align 4
  %r = add i32 %a, %b
  ret i32 %r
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

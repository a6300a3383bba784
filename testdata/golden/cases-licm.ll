; Loop-invariant load motion; every loop here may run zero times.
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128-Fn32"
target triple = "aarch64-unknown-linux-gnu"

@x = global i32 0, align 4
@y = global i32 0, align 4
@z = global i32 0, align 4
@maybe = extern_weak global i32, align 4
declare void @free(ptr)

define i32 @yes_licm_plain(i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %sum = phi i32 [ 0, %entry ], [ %more, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %a = load i32, ptr @x, align 4
  %more = add i32 %sum, %a
  %next = add i32 %i, 1
  br label %head
exit:
  ret i32 %sum
}

define i32 @yes_licm_relaxed_load(i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %sum = phi i32 [ 0, %entry ], [ %more, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %t1 = load atomic i32, ptr @z monotonic, align 4
  %a = load i32, ptr @x, align 4
  %more = add i32 %sum, %a
  %next = add i32 %i, 1
  br label %head
exit:
  ret i32 %sum
}

define i32 @yes_licm_relaxed_store(i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %sum = phi i32 [ 0, %entry ], [ %more, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  store atomic i32 1, ptr @y monotonic, align 4
  %a = load i32, ptr @x, align 4
  %more = add i32 %sum, %a
  %next = add i32 %i, 1
  br label %head
exit:
  ret i32 %sum
}

define i32 @yes_licm_release(i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %sum = phi i32 [ 0, %entry ], [ %more, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  store atomic i32 1, ptr @y release, align 4
  %a = load i32, ptr @x, align 4
  %more = add i32 %sum, %a
  %next = add i32 %i, 1
  br label %head
exit:
  ret i32 %sum
}

define i32 @yes_licm_release_rmw(i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %sum = phi i32 [ 0, %entry ], [ %more, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %t1 = atomicrmw sub ptr @y, i32 1 release, align 4
  %a = load i32, ptr @x, align 4
  %more = add i32 %sum, %a
  %next = add i32 %i, 1
  br label %head
exit:
  ret i32 %sum
}

define i32 @yes_licm_dereferenceable_argument(i32 %n, ptr align 4 dereferenceable(4) %p) nofree {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %sum = phi i32 [ 0, %entry ], [ %more, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  fence release
  %a = load i32, ptr %p, align 4
  %more = add i32 %sum, %a
  %next = add i32 %i, 1
  br label %head
exit:
  ret i32 %sum
}

; The introduced load may race.
; then-no: !noundef
define i32 @yes_licm_drops_noundef(i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %sum = phi i32 [ 0, %entry ], [ %more, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  store atomic i32 1, ptr @y release, align 4
  %a = load i32, ptr @x, align 4, !noundef !7
  %more = add i32 %sum, %a
  %next = add i32 %i, 1
  br label %head
exit:
  ret i32 %sum
}

define i32 @no_licm_acquire(i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %sum = phi i32 [ 0, %entry ], [ %more, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %t1 = load atomic i32, ptr @z acquire, align 4
  %a = load i32, ptr @x, align 4
  %more = add i32 %sum, %a
  %next = add i32 %i, 1
  br label %head
exit:
  ret i32 %sum
}

define i32 @no_licm_acquire_fence(i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %sum = phi i32 [ 0, %entry ], [ %more, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %t1 = load atomic i32, ptr @z monotonic, align 4
  fence acquire
  %a = load i32, ptr @x, align 4
  %more = add i32 %sum, %a
  %next = add i32 %i, 1
  br label %head
exit:
  ret i32 %sum
}

define i32 @no_licm_may_trap(i32 %n, ptr %p) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %sum = phi i32 [ 0, %entry ], [ %more, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  fence release
  %a = load i32, ptr %p, align 4
  %more = add i32 %sum, %a
  %next = add i32 %i, 1
  br label %head
exit:
  ret i32 %sum
}

define i32 @no_licm_weak_global(i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %sum = phi i32 [ 0, %entry ], [ %more, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  store atomic i32 1, ptr @y release, align 4
  %a = load i32, ptr @maybe, align 4
  %more = add i32 %sum, %a
  %next = add i32 %i, 1
  br label %head
exit:
  ret i32 %sum
}

define i32 @no_licm_may_be_written(i32 %n, ptr %p) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %sum = phi i32 [ 0, %entry ], [ %more, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  store i32 %i, ptr %p, align 4
  %a = load i32, ptr @x, align 4
  %more = add i32 %sum, %a
  %next = add i32 %i, 1
  br label %head
exit:
  ret i32 %sum
}

define i32 @no_licm_already_freed(i32 %n, ptr align 4 dereferenceable(4) %p) {
entry:
  call void @free(ptr %p)
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %sum = phi i32 [ 0, %entry ], [ %more, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  fence release
  %a = load i32, ptr %p, align 4
  %more = add i32 %sum, %a
  %next = add i32 %i, 1
  br label %head
exit:
  ret i32 %sum
}

; An introduced load would be reported as a race.
define i32 @no_licm_thread_sanitizer(i32 %n) sanitize_thread {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %sum = phi i32 [ 0, %entry ], [ %more, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  store atomic i32 1, ptr @y release, align 4
  %a = load i32, ptr @x, align 4
  %more = add i32 %sum, %a
  %next = add i32 %i, 1
  br label %head
exit:
  ret i32 %sum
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

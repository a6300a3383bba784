; Further memory that no other thread reaches, or that is known to be valid.
; options: --target none --passes slf,llf,dse,licm --cost-model off --racy-idioms ignore
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128-Fn32"
target triple = "aarch64-unknown-linux-gnu"

@x = global i32 0, align 4
@y = global i32 0, align 4
@z = global i32 0, align 4
@fixed = external constant i32, align 4
@mutex = global [48 x i8] zeroinitializer, align 8
declare void @opaque()
declare noalias ptr @malloc(i64)
declare noalias noundef align 8 dereferenceable(8) ptr @new()
declare i32 @pthread_mutex_unlock(ptr) nounwind
define internal void @publish() {
  store atomic i32 1, ptr @y release, align 4
  ret void
}
; A byval argument is a private copy.
define i32 @yes_slf_by_value_argument(ptr byval(i32) align 4 %p) {
entry:
  store i32 1, ptr %p, align 4
  store atomic i32 1, ptr @y release, align 4
  %t1 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr %p, align 4
  ret i32 %b
}

; If the call unwinds, nothing can reach the allocation.
define void @yes_dse_fresh_allocation_past_call() {
entry:
  %m = call ptr @malloc(i64 4)
  store i32 1, ptr %m, align 4
  call void @opaque()
  store i32 2, ptr %m, align 4
  ret void
}

; A store cannot be to constant memory.
define void @yes_dse_past_constant_load(ptr %p) {
entry:
  store i32 1, ptr %p, align 4
  %t1 = load i32, ptr @fixed, align 4
  store i32 2, ptr %p, align 4
  ret void
}

define void @yes_dse_other_path_unreachable(i1 %c) {
entry:
  store i32 1, ptr @x, align 4
  store atomic i32 1, ptr @y release, align 4
  br i1 %c, label %never, label %d
never:
  unreachable
d:
  store i32 2, ptr @x, align 4
  ret void
}

define i32 @yes_licm_dereferenceable_result(i32 %n) {
entry:
  %p = call ptr @new()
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

define i32 @yes_licm_certain_past_unlock(i32 %n, ptr noalias %p) {
entry:
  br label %body
body:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %t1 = call i32 @pthread_mutex_unlock(ptr @mutex)
  %a = load i32, ptr %p, align 4
  %next = add i32 %i, %a
  %go = icmp slt i32 %next, %n
  br i1 %go, label %body, label %exit
exit:
  ret i32 %i
}

define i32 @yes_licm_certain_past_releasing_callee(i32 %n, ptr noalias %p) {
entry:
  br label %body
body:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  call void @publish()
  %a = load i32, ptr %p, align 4
  %next = add i32 %i, %a
  %go = icmp slt i32 %next, %n
  br i1 %go, label %body, label %exit
exit:
  ret i32 %i
}

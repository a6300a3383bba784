; A relaxed load has no event, also where it may alias the location.
; options: --target none --passes slf,llf,dse,licm --cost-model off --racy-idioms ignore
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128-Fn32"
target triple = "aarch64-unknown-linux-gnu"

@z = global i32 0, align 4

; A relaxed load has no event, and writes nothing.
define i32 @yes_slf_release_then_relaxed_load_may_alias(ptr %p) {
entry:
  store i32 1, ptr %p, align 4
  fence release
  %t1 = load atomic i32, ptr @z monotonic, align 4
  %b = load i32, ptr %p, align 4
  ret i32 %b
}

; A relaxed load has no event, and writes nothing.
define i32 @yes_llf_relaxed_load_may_alias(ptr %p) {
entry:
  %a = load i32, ptr %p, align 4
  %t1 = load atomic i32, ptr @z monotonic, align 4
  %b = load i32, ptr %p, align 4
  %r = add i32 %a, %b
  ret i32 %r
}

define void @yes_dse_write_back_past_relaxed_load_may_alias(ptr %p) {
entry:
  %a = load i32, ptr %p, align 4
  %t1 = load atomic i32, ptr @z monotonic, align 4
  store i32 %a, ptr %p, align 4
  ret void
}

; A relaxed load has no event, and writes nothing.
define i32 @yes_licm_dereferenceable_past_relaxed_load(i32 %n, ptr align 4 dereferenceable(4) %p) nofree {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %t1 = load atomic i32, ptr @z monotonic, align 4
  %a = load i32, ptr %p, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

define i32 @yes_licm_certain_past_relaxed_load(i32 %n, ptr %p) {
entry:
  br label %body
body:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %t1 = load atomic i32, ptr @z monotonic, align 4
  %a = load i32, ptr %p, align 4
  %next = add i32 %i, %a
  %go = icmp slt i32 %next, %n
  br i1 %go, label %body, label %exit
exit:
  ret i32 %i
}

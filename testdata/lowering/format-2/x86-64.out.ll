; ModuleID = 'x86-64.ll'
source_filename = "x86-64.ll"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define void @copy(ptr %from, ptr %to, ptr %data) {
  store i32 1, ptr %data, align 4, !nontemporal !0
  %pair = load atomic i128, ptr %from acquire, align 16
  store atomic i128 %pair, ptr %to monotonic, align 16, !seqopt.strong !1
  ret void
}

!0 = !{i32 1}
!1 = !{}

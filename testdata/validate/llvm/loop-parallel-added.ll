; The turns of the loop depend on each other.
; verdict: undecided

define void @src(ptr %p, ptr %q) {
  br label %l
l:
  %i = phi i32 [0, %0], [1, %l]
  %v = load i32, ptr %p, !llvm.access.group !2
  store i32 %v, ptr %q, !llvm.access.group !2
  %c = icmp eq i32 %i, 0
  br i1 %c, label %l, label %e
e:
  ret void
}

define void @tgt(ptr %p, ptr %q) {
  br label %l
l:
  %i = phi i32 [0, %0], [1, %l]
  %v = load i32, ptr %p, !llvm.access.group !2
  store i32 %v, ptr %q, !llvm.access.group !2
  %c = icmp eq i32 %i, 0
  br i1 %c, label %l, label %e, !llvm.loop !0
e:
  ret void
}

!0 = distinct !{!0, !1}
!1 = !{!"llvm.loop.parallel_accesses", !2}
!2 = distinct !{}

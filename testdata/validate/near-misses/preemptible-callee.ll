; verdict: undecided
; @hook is not dso_local, so in position-independent code another
; definition may run and write @level. seqopt's own passes refuse this edit for that reason.
target triple = "x86_64-unknown-linux-gnu"

@level = global i32 0

define void @hook() noinline nounwind {
  ret void
}

define i32 @src() {
  store i32 1, ptr @level
  call void @hook()
  %now = load i32, ptr @level
  ret i32 %now
}

define i32 @tgt() {
  store i32 1, ptr @level
  call void @hook()
  ret i32 1
}

!llvm.module.flags = !{!0}
!0 = !{i32 8, !"PIC Level", i32 2}

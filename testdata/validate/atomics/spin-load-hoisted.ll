; verdict: invalid
; If the gate is shut at first and opens later, the source returns and the target never does.
@gate = global i32 1
define void @src() {
  br label %spin
spin:
  %v = load atomic i32, ptr @gate acquire, align 4
  %shut = icmp eq i32 %v, 1
  br i1 %shut, label %spin, label %out
out:
  ret void
}
define void @tgt() {
  %v = load atomic i32, ptr @gate acquire, align 4
  %shut = icmp eq i32 %v, 1
  br label %spin
spin:
  br i1 %shut, label %spin, label %out
out:
  ret void
}

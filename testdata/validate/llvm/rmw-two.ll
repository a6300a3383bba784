; Two make a release-acquire pair.
; verdict: invalid

@x = global i32 0
@y = global i32 0

define i32 @src() {
  store i32 1, ptr @x
  %a = atomicrmw add ptr @y, i32 1 acq_rel
  %d = atomicrmw add ptr @y, i32 1 acq_rel
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt() {
  store i32 1, ptr @x
  %a = atomicrmw add ptr @y, i32 1 acq_rel
  %d = atomicrmw add ptr @y, i32 1 acq_rel
  ret i32 1
}

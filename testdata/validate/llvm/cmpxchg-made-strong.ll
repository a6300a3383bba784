; But it need not.
; verdict: valid

@z = global i32 0

define void @src() {
  %t = cmpxchg weak ptr @z, i32 0, i32 1 monotonic monotonic
  ret void
}

define void @tgt() {
  %t = cmpxchg ptr @z, i32 0, i32 1 monotonic monotonic
  ret void
}

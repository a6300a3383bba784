; A cmpxchg may acquire only when it fails.
; verdict: invalid

@x = global i32 0
@z = global i32 0

define i32 @src() {
  %a = load i32, ptr @x
  %t = cmpxchg ptr @z, i32 0, i32 1 monotonic acquire
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt() {
  %a = load i32, ptr @x
  %t = cmpxchg ptr @z, i32 0, i32 1 monotonic acquire
  ret i32 %a
}

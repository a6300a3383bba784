; It has no other value.
; verdict: invalid

@table = constant [2 x i32] [i32 5, i32 6]

define i32 @src() {
  %r = load i32, ptr @table
  ret i32 %r
}

define i32 @tgt() {
  ret i32 6
}

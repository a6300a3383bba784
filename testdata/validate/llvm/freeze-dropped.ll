; A frozen load is never undefined.
; verdict: invalid

@x = global i32 0

define i32 @src() {
  %a = load i32, ptr @x
  %f = freeze i32 %a
  ret i32 %f
}

define i32 @tgt() {
  %a = load i32, ptr @x
  ret i32 %a
}

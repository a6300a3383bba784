; A choice may move across a plain store.
; verdict: valid

@x = global i32 0
@y = global i32 0

define i32 @src() {
  %a = load i32, ptr @x
  %f = freeze i32 %a
  store i32 1, ptr @y
  ret i32 %f
}

define i32 @tgt() {
  %a = load i32, ptr @x
  store i32 1, ptr @y
  %f = freeze i32 %a
  ret i32 %f
}

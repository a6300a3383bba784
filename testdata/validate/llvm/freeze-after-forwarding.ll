; The source may choose the value that the target forwards.
; verdict: valid

@x = global i32 0
@y = global i32 0

define i32 @src() {
  store i32 5, ptr @x
  store atomic i32 1, ptr @y release, align 4
  %a = load i32, ptr @x
  %f = freeze i32 %a
  ret i32 %f
}

define i32 @tgt() {
  store i32 5, ptr @x
  store atomic i32 1, ptr @y release, align 4
  %f = freeze i32 5
  ret i32 %f
}

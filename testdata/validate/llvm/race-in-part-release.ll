; Across a release the second load only races more.
; verdict: valid

@x = global i32 0
@y = global i32 0

define i32 @src() {
  %a = load i32, ptr @x
  store atomic i32 1, ptr @y release, align 4
  %b = load i32, ptr @x
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @tgt() {
  %a = load i32, ptr @x
  store atomic i32 1, ptr @y release, align 4
  %r = add i32 %a, %a
  ret i32 %r
}

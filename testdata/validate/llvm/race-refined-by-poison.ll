; As in SEQ, anything may stand in for a racy read, even poison.
; verdict: valid

@x = global i32 0
@y = global i32 0

define i32 @src(i32 %v) {
  %s = add nsw i32 %v, 1
  store i32 %s, ptr @x
  store atomic i32 1, ptr @y release, align 4
  %b = load i32, ptr @x
  %r = and i32 %b, 255
  ret i32 %r
}

define i32 @tgt(i32 %v) {
  %s = add nsw i32 %v, 1
  store i32 %s, ptr @x
  store atomic i32 1, ptr @y release, align 4
  %r = and i32 %s, 255
  ret i32 %r
}

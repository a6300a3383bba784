; The first byte is the least significant only on a little-endian target.
; verdict: valid

@x = global i32 0

define i8 @src(i32 %v) {
  store i32 %v, ptr @x
  %r = load i8, ptr @x
  ret i8 %r
}

define i8 @tgt(i32 %v) {
  store i32 %v, ptr @x
  %r = trunc i32 %v to i8
  ret i8 %r
}

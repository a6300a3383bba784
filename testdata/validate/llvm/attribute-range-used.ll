; An argument outside its range is poison.
; verdict: valid

define i32 @src(i32 range(i32 0, 8) %v) {
  %r = and i32 %v, 7
  ret i32 %r
}

define i32 @tgt(i32 range(i32 0, 8) %v) {
  ret i32 %v
}

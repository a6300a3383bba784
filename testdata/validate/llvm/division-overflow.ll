; Dividing the least integer by -1 is undefined behaviour.
; verdict: invalid

define i32 @src(i32 %v) {
  %r = sub i32 0, %v
  ret i32 %r
}

define i32 @tgt(i32 %v) {
  %r = sdiv i32 %v, -1
  ret i32 %r
}

; A division may not leave its guard.
; verdict: invalid
; says: divides by zero

define i32 @src(i1 %c, i32 %v, i32 %w) {
  br i1 %c, label %divide, label %skip
divide:
  %d = sdiv i32 %v, %w
  ret i32 %d
skip:
  ret i32 0
}

define i32 @tgt(i1 %c, i32 %v, i32 %w) {
  %d = sdiv i32 %v, %w
  %r = select i1 %c, i32 %d, i32 0
  ret i32 %r
}

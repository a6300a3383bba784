; Nor is what a library function does.
; verdict: undecided

declare i32 @abs(i32)

define i32 @src() {
  %r = call i32 @abs(i32 -1)
  ret i32 %r
}

define i32 @tgt() {
  ret i32 1
}

; Wrong. Two loads may read different writes.
; verdict: invalid
@x = global i32 0
define i32 @src() {
  %a = load atomic i32, ptr @x unordered, align 4
  %r = sub i32 %a, %a
  ret i32 %r
}
define i32 @tgt() {
  %a = load atomic i32, ptr @x unordered, align 4
  %b = load atomic i32, ptr @x unordered, align 4
  %r = sub i32 %a, %b
  ret i32 %r
}

; The acquire hides the old value.
; verdict: invalid
@x = global i32 0
@y = global i32 0
define i32 @src() {
  %a = load atomic i32, ptr @x unordered, align 4
  %f = load atomic i32, ptr @y acquire, align 4
  %b = load atomic i32, ptr @x unordered, align 4
  %r = sub i32 %f, %b
  ret i32 %r
}
define i32 @tgt() {
  %a = load atomic i32, ptr @x unordered, align 4
  %f = load atomic i32, ptr @y acquire, align 4
  %r = sub i32 %f, %a
  ret i32 %r
}

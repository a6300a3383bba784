; If the first load races on its low byte only, the sum is not wholly undefined.
; verdict: invalid
; says: ??

@x = global i32 0
@y = global i32 0

define i32 @src() {
  %a = load i32, ptr @x
  %f = load atomic i32, ptr @y acquire, align 4
  %b = load i32, ptr @x
  %r = add i32 %a, %b
  ret i32 %r
}

define i32 @tgt() {
  %a = load i32, ptr @x
  %f = load atomic i32, ptr @y acquire, align 4
  %r = add i32 %a, %a
  ret i32 %r
}

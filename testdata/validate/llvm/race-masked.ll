; What masks a racy read away is defined.
; verdict: invalid

@x = global i32 0
@y = global i32 0

define i32 @src() {
  %a = load i32, ptr @x
  %f = load atomic i32, ptr @y acquire, align 4
  %b = load i32, ptr @x
  %none = and i32 %a, 0
  %r = or i32 %none, %b
  ret i32 %r
}

define i32 @tgt() {
  %a = load i32, ptr @x
  %f = load atomic i32, ptr @y acquire, align 4
  ret i32 %a
}

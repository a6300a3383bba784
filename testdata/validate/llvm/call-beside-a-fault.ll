; A fault that does not rest on the callee is still found.
; verdict: invalid

@x = global i32 0
@y = global i32 0
declare void @observe(i32)

define i32 @src() {
  call void @observe(i32 0)
  %a = load i32, ptr @x
  %f = load atomic i32, ptr @y acquire, align 4
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt() {
  call void @observe(i32 0)
  %a = load i32, ptr @x
  %f = load atomic i32, ptr @y acquire, align 4
  ret i32 %a
}

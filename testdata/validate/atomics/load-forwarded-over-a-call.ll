; The callee may write the variable.
; verdict: invalid
@x = global i32 0
declare void @u()
define i32 @src() {
  %a = load atomic i32, ptr @x monotonic, align 4
  call void @u()
  %b = load atomic i32, ptr @x monotonic, align 4
  %r = sub i32 %a, %b
  ret i32 %r
}
define i32 @tgt() {
  %a = load atomic i32, ptr @x monotonic, align 4
  call void @u()
  ret i32 0
}

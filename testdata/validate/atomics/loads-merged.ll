; The second may read the same write.
; verdict: valid
@x = global i32 0
define i32 @src() {
  %a = load atomic i32, ptr @x acquire, align 4
  %b = load atomic i32, ptr @x monotonic, align 4
  %r = sub i32 %a, %b
  ret i32 %r
}
define i32 @tgt() {
  %a = load atomic i32, ptr @x acquire, align 4
  ret i32 0
}

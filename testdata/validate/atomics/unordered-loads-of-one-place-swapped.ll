; Right. Unordered loads need not be coherent.
; verdict: undecided
@x = global i32 0
define i32 @src() {
  %a = load atomic i32, ptr @x unordered, align 4
  %b = load atomic i32, ptr @x unordered, align 4
  %r = sub i32 %a, %b
  ret i32 %r
}
define i32 @tgt() {
  %b = load atomic i32, ptr @x unordered, align 4
  %a = load atomic i32, ptr @x unordered, align 4
  %r = sub i32 %a, %b
  ret i32 %r
}

; The load may read the store just before it.
; verdict: valid
@x = global i32 0
define i32 @src(i32 %v) {
  store atomic i32 %v, ptr @x release, align 4
  %b = load atomic i32, ptr @x acquire, align 4
  ret i32 %b
}
define i32 @tgt(i32 %v) {
  store atomic i32 %v, ptr @x release, align 4
  ret i32 %v
}

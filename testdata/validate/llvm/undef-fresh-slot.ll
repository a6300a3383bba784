; A fresh slot holds undef.
; verdict: valid

define i32 @src() {
  %s = alloca i32
  %r = load i32, ptr %s
  ret i32 %r
}

define i32 @tgt() {
  ret i32 undef
}

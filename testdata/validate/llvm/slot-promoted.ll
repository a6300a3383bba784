; A slot becomes a register.
; verdict: valid

@y = global i32 0

define i32 @src(i32 %v) {
  %s = alloca i32
  store i32 %v, ptr %s
  store atomic i32 1, ptr @y release, align 4
  %r = load i32, ptr %s
  ret i32 %r
}

define i32 @tgt(i32 %v) {
  store atomic i32 1, ptr @y release, align 4
  ret i32 %v
}

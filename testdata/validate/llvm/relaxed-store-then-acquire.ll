; A relaxed store gives permissions up only in PS-IR.
; verdict: invalid
; verdict: valid --model psna

@x = global i32 0
@y = global i32 0
@z = global i32 0

define i32 @src() {
  store i32 1, ptr @x
  store atomic i32 1, ptr @y monotonic, align 4
  %a = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt() {
  store i32 1, ptr @x
  store atomic i32 1, ptr @y monotonic, align 4
  %a = load atomic i32, ptr @z acquire, align 4
  ret i32 1
}

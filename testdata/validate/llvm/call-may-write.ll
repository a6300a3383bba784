; Whether the callee writes @x is not known.
; verdict: undecided
; says: @observe

@x = global i32 0
declare void @observe(i32)

define i32 @src() {
  store i32 1, ptr @x
  call void @observe(i32 0)
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt() {
  store i32 1, ptr @x
  call void @observe(i32 0)
  ret i32 1
}

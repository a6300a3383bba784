; A callee that is lent a slot may write it.
; verdict: undecided

declare void @fill(ptr captures(none))

define i32 @src() {
  %p = alloca i32
  store i32 1, ptr %p
  call void @fill(ptr %p)
  %b = load i32, ptr %p
  ret i32 %b
}

define i32 @tgt() {
  %p = alloca i32
  store i32 1, ptr %p
  call void @fill(ptr %p)
  ret i32 1
}

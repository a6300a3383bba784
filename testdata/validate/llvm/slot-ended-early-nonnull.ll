; A marker counts whatever attributes its operand has.
; verdict: invalid

define i32 @src() {
  %p = alloca i32
  store i32 1, ptr %p
  ret i32 0
}

define i32 @tgt() {
  %p = alloca i32
  call void @llvm.lifetime.end.p0(ptr nonnull %p)
  store i32 1, ptr %p
  ret i32 0
}

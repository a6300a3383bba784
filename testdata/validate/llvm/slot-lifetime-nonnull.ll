; InstCombine marks the operands of lifetime markers nonnull.
; verdict: valid

define i32 @src() {
  %p = alloca i32
  call void @llvm.lifetime.start.p0(ptr %p)
  store i32 1, ptr %p
  %r = load i32, ptr %p
  call void @llvm.lifetime.end.p0(ptr %p)
  ret i32 %r
}

define i32 @tgt() {
  %p = alloca i32
  call void @llvm.lifetime.start.p0(ptr nonnull %p)
  store i32 1, ptr %p
  %r = load i32, ptr %p
  call void @llvm.lifetime.end.p0(ptr nonnull %p)
  ret i32 %r
}

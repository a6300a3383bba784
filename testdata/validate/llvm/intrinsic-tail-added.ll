; A tail call may not use the stack of its caller.
; verdict: undecided

define i32 @src() {
  %p = alloca i32
  call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 4, i1 false)
  ret i32 0
}

define i32 @tgt() {
  %p = alloca i32
  tail call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 4, i1 false)
  ret i32 0
}

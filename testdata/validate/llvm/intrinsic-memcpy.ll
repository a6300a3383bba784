; A short memcpy is a load and a store.
; verdict: valid

@x = global i32 0
@y = global i32 0

define i32 @src() {
  call void @llvm.memcpy.p0.p0.i64(ptr @x, ptr @y, i64 4, i1 false)
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt() {
  call void @llvm.memcpy.p0.p0.i64(ptr @x, ptr @y, i64 4, i1 false)
  %b = load i32, ptr @y
  ret i32 %b
}

; A memset of any length may hit @x.
; verdict: invalid

@x = global i32 0

define i32 @src(ptr %p, i64 %n) {
  store i32 1, ptr @x
  call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 %n, i1 false)
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt(ptr %p, i64 %n) {
  store i32 1, ptr @x
  call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 %n, i1 false)
  ret i32 1
}

; A store just before the end of its lifetime is dead.
; verdict: valid

declare void @fill(ptr)
declare void @observe(i32)

define void @src() {
  %p = alloca i32
  call void @llvm.lifetime.start.p0(ptr %p)
  call void @fill(ptr %p)
  store i32 1, ptr %p
  call void @llvm.lifetime.end.p0(ptr %p)
  call void @observe(i32 0)
  ret void
}

define void @tgt() {
  %p = alloca i32
  call void @llvm.lifetime.start.p0(ptr %p)
  call void @fill(ptr %p)
  call void @llvm.lifetime.end.p0(ptr %p)
  call void @observe(i32 0)
  ret void
}

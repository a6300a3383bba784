; The caller may see the first store.
; verdict: undecided

declare void @throws() nosync willreturn memory(none)
@x = global i32 0

define void @src() {
  store i32 1, ptr @x
  call void @throws()
  store i32 2, ptr @x
  ret void
}

define void @tgt() {
  call void @throws()
  store i32 2, ptr @x
  ret void
}

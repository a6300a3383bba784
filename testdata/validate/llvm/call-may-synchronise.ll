; Without nosync, it may let another thread in.
; verdict: undecided

declare void @loud(ptr) nounwind willreturn memory(argmem: readwrite)
@x = global i32 0
@y = global i32 0

define i32 @src() {
  store i32 1, ptr @x
  call void @loud(ptr @y)
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt() {
  store i32 1, ptr @x
  call void @loud(ptr @y)
  ret i32 1
}

; A name that only starts like that of a library function is unknown.
; verdict: invalid

declare void @sink(i32)

define void @src() {
  call void @sink(i32 1)
  ret void
}

define void @tgt() {
  call void @sink(i32 2)
  ret void
}

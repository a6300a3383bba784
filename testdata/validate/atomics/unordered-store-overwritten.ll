; No thread need see the first store.
; verdict: valid
@x = global i32 0
@y = global i32 0
define void @src() {
  store atomic i32 1, ptr @x unordered, align 4
  store i32 5, ptr @y
  store atomic i32 2, ptr @x unordered, align 4
  ret void
}
define void @tgt() {
  store i32 5, ptr @y
  store atomic i32 2, ptr @x unordered, align 4
  ret void
}

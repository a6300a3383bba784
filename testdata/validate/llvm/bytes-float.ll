; A float is its bits.
; verdict: valid

@x = global i32 0

define void @src() {
  store float 1.0, ptr @x
  ret void
}

define void @tgt() {
  store i32 1065353216, ptr @x
  ret void
}

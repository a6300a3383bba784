; A store through a select keeps the promise.
; verdict: valid

@x = global i32 0

define void @src(ptr writeonly %p, ptr readonly %q, i1 %c) {
  %s = select i1 %c, ptr %p, ptr @x
  store i32 1, ptr %s
  store i32 2, ptr %s
  ret void
}

define void @tgt(ptr writeonly %p, ptr readonly %q, i1 %c) {
  %s = select i1 %c, ptr %p, ptr @x
  store i32 2, ptr %s
  ret void
}

; The new load is based on a parameter that may not be read.
; verdict: undecided

define void @src(ptr writeonly dereferenceable(4) align 4 %p, i1 noundef %c) {
  ret void
}

define void @tgt(ptr writeonly dereferenceable(4) align 4 %p, i1 noundef %c) {
  %s = select i1 %c, ptr %p, ptr %p
  %u = load i32, ptr %s
  ret void
}

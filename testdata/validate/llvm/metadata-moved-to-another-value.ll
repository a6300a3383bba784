; The same promise is now made of another pointer.
; verdict: undecided

@x = global i32 0

define void @src(ptr %p, ptr %q) {
  %o = load ptr, ptr %p
  store ptr @x, ptr %p
  %r = load ptr, ptr %p, !dereferenceable !{i64 4}
  ret void
}

define void @tgt(ptr %p, ptr %q) {
  %r = load ptr, ptr %p, !dereferenceable !{i64 4}
  store ptr @x, ptr %p
  ret void
}

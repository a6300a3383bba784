; Wrong. %p is %s, so the source returns 2.
; Unknown metadata may mean anything, so nothing is decided.
; verdict: undecided

define i32 @src() {
  %s = alloca i32
  %t = alloca i32
  store i32 1, ptr %s
  %p = getelementptr i8, ptr %s, i64 0, !foo !0
  store i32 2, ptr %p
  %r = load i32, ptr %s
  ret i32 %r
}

define i32 @tgt() {
  %s = alloca i32
  %t = alloca i32
  store i32 1, ptr %s
  %p = getelementptr i8, ptr %s, i64 0, !foo !0
  store i32 2, ptr %p
  %r = load i32, ptr %s
  ret i32 1
}
!0 = !{}
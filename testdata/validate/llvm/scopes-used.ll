; The only counterexample is one that the scopes rule out.
; verdict: undecided

define i32 @src(ptr %p, ptr %q) {
  store i32 1, ptr %p, !alias.scope !0
  store i32 2, ptr %q, !noalias !0
  %b = load i32, ptr %p
  ret i32 %b
}

define i32 @tgt(ptr %p, ptr %q) {
  store i32 1, ptr %p, !alias.scope !0
  store i32 2, ptr %q, !noalias !0
  ret i32 1
}

!0 = !{!1}
!1 = distinct !{!1, !2}
!2 = distinct !{!2}

; The two stores now share one instance of the scope.
; verdict: undecided

define void @src(ptr %p, ptr %q) {
  call void @llvm.experimental.noalias.scope.decl(metadata !0)
  store i32 1, ptr %p, !alias.scope !0
  call void @llvm.experimental.noalias.scope.decl(metadata !0)
  store i32 2, ptr %q, !noalias !0
  ret void
}

define void @tgt(ptr %p, ptr %q) {
  call void @llvm.experimental.noalias.scope.decl(metadata !0)
  store i32 1, ptr %p, !alias.scope !0
  store i32 2, ptr %q, !noalias !0
  ret void
}

!0 = !{!1}
!1 = distinct !{!1, !2}
!2 = distinct !{!2}

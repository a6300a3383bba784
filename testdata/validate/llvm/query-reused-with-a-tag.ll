; The tag may be false, and then spoils the result that the target returns.
; verdict: undecided
define i32 @src(ptr %p) {
  %a = call i32 @read(ptr %p), !tbaa !0
  %b = call i32 @read(ptr %p)
  ret i32 %b
}
define i32 @tgt(ptr %p) {
  %a = call i32 @read(ptr %p), !tbaa !0
  ret i32 %a
}
declare i32 @read(ptr) memory(argmem: read) nounwind willreturn
!0 = !{!1, !1, i64 0}
!1 = !{!"int", !2, i64 0}
!2 = !{!"root"}

; Wrong. Only the first load is poison if the memory has another type.
; verdict: undecided
define i32 @src(ptr %p) {
  %a = load atomic i32, ptr %p unordered, align 4, !tbaa !0
  %b = load atomic i32, ptr %p unordered, align 4
  ret i32 %b
}
define i32 @tgt(ptr %p) {
  %a = load atomic i32, ptr %p unordered, align 4, !tbaa !0
  ret i32 %a
}
!0 = !{!1, !1, i64 0}
!1 = !{!"int", !2, i64 0}
!2 = !{!"root"}

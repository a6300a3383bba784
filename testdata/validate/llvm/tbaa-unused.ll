; Tags that stay do not stand in the way.
; verdict: valid

@y = global i32 0

define i32 @src(ptr %p) {
  store i32 1, ptr %p, !tbaa !3
  store atomic i32 1, ptr @y release, align 4
  %b = load i32, ptr %p, !tbaa !3
  ret i32 %b
}

define i32 @tgt(ptr %p) {
  store i32 1, ptr %p, !tbaa !3
  store atomic i32 1, ptr @y release, align 4
  ret i32 1
}

!0 = !{!"root"}
!1 = !{!"int", !0, i64 0}
!2 = !{!"float", !0, i64 0}
!3 = !{!1, !1, i64 0}
!4 = !{!2, !2, i64 0}

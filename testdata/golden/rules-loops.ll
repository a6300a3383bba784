; Peeling and sinking.
; options: --target none --cost-model off --racy-idioms ignore
target triple = "aarch64-unknown-linux-gnu"

@flag = global i32 0
@g = global i32 0
declare void @pure() nosync nofree nounwind willreturn memory(none)
declare void @may_throw() nosync nofree willreturn memory(none)

define i32 @yes_peel_first_turn(ptr %p, i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %seen = load atomic i32, ptr @flag acquire, align 4
  %stop = icmp eq i32 %seen, %i
  br i1 %stop, label %exit, label %body
body:
  %a = load i64, ptr %p, !tbaa !3
  %b = add i64 %a, 1
  store i64 %b, ptr %p, !tbaa !3
  %next = add i32 %i, 1
  br label %head, !llvm.loop !8
exit:
  ret i32 %i
}

define i32 @no_peel_optsize(ptr %p, i32 %n) optsize {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %seen = load atomic i32, ptr @flag acquire, align 4
  %stop = icmp eq i32 %seen, %i
  br i1 %stop, label %exit, label %body
body:
  %a = load i64, ptr %p, !tbaa !3
  %b = add i64 %a, 1
  store i64 %b, ptr %p, !tbaa !3
  %next = add i32 %i, 1
  br label %head, !llvm.loop !8
exit:
  ret i32 %i
}

define i32 @no_peel_convergent(ptr %p, i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %seen = load atomic i32, ptr @flag acquire, align 4
  %stop = icmp eq i32 %seen, %i
  br i1 %stop, label %exit, label %body
body:
  call void @pure() convergent
  %a = load i64, ptr %p, !tbaa !3
  %b = add i64 %a, 1
  store i64 %b, ptr %p, !tbaa !3
  %next = add i32 %i, 1
  br label %head, !llvm.loop !8
exit:
  ret i32 %i
}

define i32 @no_peel_noduplicate(ptr %p, i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %seen = load atomic i32, ptr @flag acquire, align 4
  %stop = icmp eq i32 %seen, %i
  br i1 %stop, label %exit, label %body
body:
  call void @pure() noduplicate
  %a = load i64, ptr %p, !tbaa !3
  %b = add i64 %a, 1
  store i64 %b, ptr %p, !tbaa !3
  %next = add i32 %i, 1
  br label %head, !llvm.loop !8
exit:
  ret i32 %i
}

define i32 @no_peel_hands_off(ptr %p, i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %seen = load atomic i32, ptr @flag acquire, align 4
  %stop = icmp eq i32 %seen, %i
  br i1 %stop, label %exit, label %body
body:
  %a = load i64, ptr %p, !tbaa !3
  %b = add i64 %a, 1
  store i64 %b, ptr %p, !tbaa !3
  fence release
  %next = add i32 %i, 1
  br label %head, !llvm.loop !8
exit:
  ret i32 %i
}

define i32 @yes_peel_scope_of_its_own(ptr %p, i32 %n, ptr %q) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %seen = load atomic i32, ptr @flag acquire, align 4
  %stop = icmp eq i32 %seen, %i
  br i1 %stop, label %exit, label %body
body:
  call void @llvm.experimental.noalias.scope.decl(metadata !5)
  %f = load float, ptr %q, !tbaa !4, !alias.scope !5
  %a = load i64, ptr %p, !tbaa !3
  %b = add i64 %a, 1
  store i64 %b, ptr %p, !tbaa !3
  %next = add i32 %i, 1
  br label %head, !llvm.loop !8
exit:
  ret i32 %i
}

define i32 @yes_sink_other_write_comes_first(ptr %p, i32 %n, ptr %q) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %seen = load atomic i32, ptr @flag acquire, align 4
  %stop = icmp eq i32 %seen, %i
  br i1 %stop, label %exit, label %body
body:
  store float 0.0, ptr %q, !tbaa !4
  %a = load i64, ptr %p, !tbaa !3
  %b = add i64 %a, 1
  store i64 %b, ptr %p, !tbaa !3
  %next = add i32 %i, 1
  br label %head, !llvm.loop !8
exit:
  ret i32 %i
}

; The last turn may give the bytes a new type.
define i32 @no_sink_other_write_comes_last(ptr %p, i32 %n, ptr %q) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %seen = load atomic i32, ptr @flag acquire, align 4
  %stop = icmp eq i32 %seen, %i
  br i1 %stop, label %exit, label %body
body:
  %a = load i64, ptr %p, !tbaa !3
  %b = add i64 %a, 1
  store i64 %b, ptr %p, !tbaa !3
  store float 0.0, ptr %q, !tbaa !4
  %next = add i32 %i, 1
  br label %head, !llvm.loop !8
exit:
  ret i32 %i
}

define i32 @no_sink_may_unwind(ptr %p, i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %seen = load atomic i32, ptr @flag acquire, align 4
  %stop = icmp eq i32 %seen, %i
  br i1 %stop, label %exit, label %body
body:
  %a = load i64, ptr %p, !tbaa !3
  %b = add i64 %a, 1
  store i64 %b, ptr %p, !tbaa !3
  call void @may_throw()
  %next = add i32 %i, 1
  br label %head, !llvm.loop !8
exit:
  ret i32 %i
}

define void @yes_sink_under_a_flag(ptr %p, i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %latch ]
  %seen = load atomic i32, ptr @flag acquire, align 4
  %found = icmp eq i32 %seen, %i
  br i1 %found, label %note, label %latch
note:
  %wide = zext i32 %i to i64
  store i64 %wide, ptr %p
  br label %latch
latch:
  %next = add i32 %i, 1
  %done = icmp eq i32 %next, %n
  br i1 %done, label %exit, label %head
exit:
  ret void
}

; The store that promises a larger object may never run.
define i32 @no_sink_may_be_the_variable(ptr %p, i1 %c) {
entry:
  br label %l
l:
  %i = phi i32 [1, %entry], [%n, %j]
  %s = phi i32 [0, %entry], [%s1, %j]
  %x = load atomic i32, ptr @flag acquire, align 4
  br i1 %c, label %A, label %B
A:
  %a = getelementptr inbounds i8, ptr %p, i64 8
  store i32 7, ptr %a
  br label %j
B:
  %b = getelementptr i8, ptr %p, i64 8
  store i32 %i, ptr %b
  br label %j
j:
  %v = load i32, ptr @g
  %s1 = add i32 %s, %v
  %n = add i32 %i, 1
  %t = icmp ult i32 %n, 5
  br i1 %t, label %l, label %e
e:
  ret i32 %s1
}

; The phi that is reused must lose its flags.
define double @yes_sink_value_may_be_nan(ptr %p, double %u, double %w, i1 %c) {
entry:
  br label %l
l:
  %x = load atomic i32, ptr @flag acquire, align 4
  br i1 %c, label %A, label %B
A:
  store double %u, ptr %p
  br label %j
B:
  store double %w, ptr %p
  br label %j
j:
  %m = phi nnan nsz double [%u, %A], [%w, %B]
  %t = icmp eq i32 %x, 1
  br i1 %t, label %l, label %e
e:
  ret double 0.0
}

!0 = !{!"root"}
!1 = !{!"long", !0, i64 0}
!2 = !{!"float", !0, i64 0}
!3 = !{!1, !1, i64 0}
!4 = !{!2, !2, i64 0}
!5 = !{!6}
!6 = distinct !{!6, !7}
!7 = distinct !{!7}
!8 = distinct !{!8, !9}
!9 = !{!"llvm.loop.mustprogress"}

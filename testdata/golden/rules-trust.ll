; What is trusted only by name: metadata, a callee's attributes, library calls, and that objects are apart.
; options: --target none --cost-model off --racy-idioms ignore
target triple = "aarch64-unknown-linux-gnu"

@x = global i32 0
@flag = global i32 0
@byte = global i8 0
@lock = global [56 x i8] zeroinitializer, align 8
@placed = global i32 0, section "set"
@neighbour = global i32 0, section "set"
@__start_set = external constant i32
@other = global i32 0
declare i32 @pthread_mutex_lock(ptr) nounwind
declare i32 @sem_wait(ptr) nounwind
declare noalias ptr @malloc(i64)
declare noalias ptr @_Znwm(i64)

define i32 @yes_llf_source_keeps_only_hints(ptr %p) {
  %a = load i32, ptr %p, !tbaa !3, !alias.scope !5, !noalias !5, !invariant.load !{}, !range !8, !custom !{}, !annotation !9
  %b = load i32, ptr %p
  ret i32 %b
}

define i32 @yes_llf_source_keeps_a_shared_tag(ptr %p) {
  %a = load i32, ptr %p, !tbaa !3, !noalias !5
  %b = load i32, ptr %p, !tbaa !3
  ret i32 %b
}

define i32 @yes_llf_noundef_source_keeps_its_promises(ptr %p) {
  %a = load i32, ptr %p, !tbaa !3, !noalias !5, !range !8, !noundef !{}, !custom !{}
  %b = load i32, ptr %p
  ret i32 %b
}

define void @plain() "probe-stack"="inline-asm" "frame-pointer"="all" sspstrong {
  store i32 1, ptr @other
  ret void
}

define void @patched() nosync memory(none) "patchable-function-entry"="2" {
  ret void
}

define void @calls_patched() nosync memory(none) {
  call void @patched()
  ret void
}

define void @novel() "a-later-attribute" {
  ret void
}

define i32 @yes_slf_harmless_attributes() {
  store i32 1, ptr @x
  call void @plain()
  %a = load i32, ptr @x
  ret i32 %a
}

define i32 @no_slf_hook_behind_inferred_attributes() {
  store i32 1, ptr @x
  call void @calls_patched()
  %a = load i32, ptr @x
  ret i32 %a
}

define i32 @no_slf_unknown_attribute() {
  store i32 1, ptr @x
  call void @novel()
  %a = load i32, ptr @x
  ret i32 %a
}

define i32 @no_slf_may_be_errno(ptr noalias %m, ptr %p) {
  store i32 1, ptr %p
  %r = call i32 @pthread_mutex_lock(ptr %m)
  %a = load i32, ptr %p
  ret i32 %a
}

define i64 @yes_slf_wider_than_errno(ptr noalias %m, ptr %p) {
  store i64 1, ptr %p
  %r = call i32 @pthread_mutex_lock(ptr %m)
  %a = load i64, ptr %p
  ret i64 %a
}

define i32 @no_slf_no_builtins() "no-builtins" {
  store i32 1, ptr @x
  %r = call i32 @pthread_mutex_lock(ptr @lock)
  %a = load i32, ptr @x
  ret i32 %a
}

define void @no_dse_a_wait_may_be_cancelled() {
  store i32 1, ptr @x
  %r = call i32 @sem_wait(ptr @lock)
  store i32 2, ptr @x
  ret void
}

define i32 @no_slf_one_section(i64 %i) {
  store i32 1, ptr @placed
  %q = getelementptr i32, ptr @neighbour, i64 %i
  store i32 2, ptr %q
  %a = load i32, ptr @placed
  ret i32 %a
}

define void @no_dse_read_through_a_constant_marker() {
  store i32 1, ptr @placed
  %a = load i32, ptr @__start_set
  store i32 2, ptr @placed
  ret void
}

define i32 @yes_slf_malloc_is_apart() {
  %p = call ptr @malloc(i64 4)
  store i32 1, ptr %p
  store i32 2, ptr @x
  %a = load i32, ptr %p
  ret i32 %a
}

define i32 @no_slf_new_may_be_replaced() {
  %p = call ptr @_Znwm(i64 4)
  store i32 1, ptr %p
  store i32 2, ptr @x
  %a = load i32, ptr %p
  ret i32 %a
}

define i32 @yes_slf_too_large_for_the_variable(ptr %p) {
  store i32 1, ptr %p
  store i8 2, ptr @byte
  %a = load i32, ptr %p
  ret i32 %a
}

define i32 @no_slf_retyped_in_place(ptr %p, i64 %i) {
  store i32 1, ptr %p, !tbaa !3
  %q = getelementptr float, ptr %p, i64 %i
  store float 2.0, ptr %q, !tbaa !4
  %a = load i32, ptr %p, !tbaa !3
  ret i32 %a
}

define i32 @yes_slf_array_lies_above(ptr %p, i64 %i) {
  store i32 1, ptr %p
  %array = getelementptr nuw i8, ptr %p, i64 4
  %q = getelementptr nuw i32, ptr %array, i64 %i
  store i32 2, ptr %q
  %a = load i32, ptr %p
  ret i32 %a
}

define i32 @no_slf_index_may_be_negative(ptr %p, i64 %i) {
  store i32 1, ptr %p
  %array = getelementptr nuw i8, ptr %p, i64 4
  %q = getelementptr inbounds i32, ptr %array, i64 %i
  store i32 2, ptr %q
  %a = load i32, ptr %p
  ret i32 %a
}

!0 = !{!"root"}
!1 = !{!"int", !0, i64 0}
!2 = !{!"float", !0, i64 0}
!3 = !{!1, !1, i64 0}
!4 = !{!2, !2, i64 0}
!5 = !{!6}
!6 = distinct !{!6, !7}
!7 = distinct !{!7}
!8 = !{i32 0, i32 9}
!9 = !{!"a note"}

; Store-to-load forwarding. In yes_* an access must go or leave its loop; in no_* none may.
; options: --target none --passes slf,llf,dse,licm --cost-model off --racy-idioms ignore
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128-Fn32"
target triple = "aarch64-unknown-linux-gnu"

@x = global i32 0, align 4
@w = global i32 0, align 4
@y = global i32 0, align 4
@z = global i32 0, align 4
@wide = global i64 0, align 8
@out = global ptr null, align 8
@mine = thread_local global i32 0, align 4
@mutex = global [48 x i8] zeroinitializer, align 8
@other_name = alias i32, ptr @x
declare void @opaque()
declare void @keep(ptr)
declare void @fill(ptr captures(none))
declare void @peek(ptr readonly captures(none))
declare ptr @pass(ptr captures(ret: address, provenance)) nosync nounwind willreturn memory(none)
declare void @reads() nosync nofree nounwind willreturn memory(read)
declare void @pure() nosync nofree nounwind willreturn memory(none)
declare void @bare() nounwind willreturn memory(none)
declare void @throws() nosync willreturn memory(none)
declare void @sets_errno() nosync nounwind willreturn memory(errnomem: write)
declare noalias ptr @malloc(i64)
declare i32 @save(ptr) returns_twice
declare i32 @personality(...)
declare i32 @pthread_mutex_lock(ptr) nounwind
declare i32 @pthread_mutex_trylock(ptr) nounwind
declare i32 @pthread_mutex_unlock(ptr) nounwind
declare i32 @pthread_cond_wait(ptr, ptr) nounwind
declare i32 @mtx_lock(ptr) nounwind
declare i32 @mtx_unlock(ptr) nounwind
define internal void @publish() {
  store atomic i32 1, ptr @y release, align 4
  ret void
}
define internal void @publish_deep() {
  call void @publish()
  ret void
}
define linkonce_odr void @publish_odr() {
  store atomic i32 1, ptr @y release, align 4
  ret void
}
define available_externally void @publish_elsewhere() {
  store atomic i32 1, ptr @y release, align 4
  ret void
}
define internal void @consume() {
  %t1 = load atomic i32, ptr @z acquire, align 4
  ret void
}
define internal void @acquire_release() {
  %t1 = load atomic i32, ptr @z acquire, align 4
  store atomic i32 1, ptr @y release, align 4
  ret void
}
define internal void @either(i1 %c) {
  br i1 %c, label %a, label %b
a:
  %t1 = load atomic i32, ptr @z acquire, align 4
  ret void
b:
  store atomic i32 1, ptr @y release, align 4
  ret void
}
define internal void @pair_in_loop() {
  br label %l
l:
  %f = load atomic i32, ptr @z acquire, align 4
  store atomic i32 1, ptr @y release, align 4
  %c = icmp eq i32 %f, 0
  br i1 %c, label %l, label %d
d:
  ret void
}
define internal void @recurse(i1 %c) {
  br i1 %c, label %a, label %b
a:
  %t1 = load atomic i32, ptr @z acquire, align 4
  call void @recurse(i1 false)
  store atomic i32 1, ptr @y release, align 4
  call void @recurse(i1 false)
  ret void
b:
  %t2 = load atomic i32, ptr @z acquire, align 4
  ret void
}
define internal void @write_either(i1 %c, ptr captures(none) %p, ptr captures(none) %q) {
  %r = select i1 %c, ptr %p, ptr %q
  store i32 9, ptr %r, align 4
  ret void
}
define internal void @write_second_word(ptr %p) {
  %r = getelementptr i8, ptr %p, i64 4
  store i32 9, ptr %r, align 4
  ret void
}
define internal void @critical() {
  %a = call i32 @pthread_mutex_lock(ptr @mutex)
  %b = call i32 @pthread_mutex_unlock(ptr @mutex)
  ret void
}

; One fence acquires first and releases second.
define i32 @yes_slf_seq_cst_fence() {
entry:
  store i32 1, ptr @x, align 4
  fence seq_cst
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_two_acq_rel_fences() {
entry:
  store i32 1, ptr @x, align 4
  fence acq_rel
  fence acq_rel
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_unordered_store_acquire() {
entry:
  store i32 1, ptr @x, align 4
  store atomic i32 1, ptr @y unordered, align 4
  %t1 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_relaxed_rmw_acquire() {
entry:
  store i32 1, ptr @x, align 4
  %t1 = atomicrmw add ptr @y, i32 1 monotonic, align 4
  %t2 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_two_relaxed_rmws() {
entry:
  store i32 1, ptr @x, align 4
  %t1 = atomicrmw add ptr @y, i32 1 monotonic, align 4
  %t2 = atomicrmw add ptr @y, i32 1 release, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

; Other scopes count as system scope.
define i32 @yes_slf_other_scope() {
entry:
  store i32 1, ptr @x, align 4
  fence syncscope("agent") release
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_other_scope_pair() {
entry:
  store i32 1, ptr @x, align 4
  fence syncscope("agent") release
  fence syncscope("agent") acquire
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_single_thread_load() {
entry:
  store i32 1, ptr @x, align 4
  %t1 = load atomic i32, ptr @z syncscope("singlethread") monotonic, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_volatile_elsewhere() {
entry:
  store i32 1, ptr @x, align 4
  store volatile i32 1, ptr @w, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_pure_asm() {
entry:
  store i32 1, ptr @x, align 4
  call void asm "", ""() nosync nounwind willreturn memory(none)
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_memory_none_may_synchronise() {
entry:
  store i32 1, ptr @x, align 4
  call void @bare()
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_bundle() {
entry:
  store i32 1, ptr @x, align 4
  call void @pure() [ "unknown"() ]
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

; A nosync call that only reads has no event.
define i32 @yes_slf_reading_call_between() {
entry:
  store i32 1, ptr @x, align 4
  %t1 = load atomic i32, ptr @z acquire, align 4
  call void @reads()
  %t2 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_memcpy_then_acquire() {
entry:
  store i32 1, ptr @x, align 4
  call void @llvm.memcpy.p0.p0.i64(ptr @w, ptr @x, i64 4, i1 false)
  %t1 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_volatile_memcpy() {
entry:
  store i32 1, ptr @x, align 4
  call void @llvm.memcpy.p0.p0.i64(ptr @w, ptr @y, i64 4, i1 true)
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

; Its stores are atomic.
define i32 @no_slf_atomic_memset_then_acquire() {
entry:
  store i32 1, ptr @x, align 4
  call void @llvm.memset.element.unordered.atomic.p0.i64(ptr align 4 @w, i8 0, i64 4, i32 4)
  %t1 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_errno(ptr %p) {
entry:
  store i32 1, ptr %p, align 4
  call void @sets_errno()
  %b = load i32, ptr %p, align 4
  ret i32 %b
}

define i32 @yes_slf_lock_unlock() {
entry:
  store i32 1, ptr @x, align 4
  %t1 = call i32 @pthread_mutex_lock(ptr @mutex)
  %t2 = call i32 @pthread_mutex_unlock(ptr @mutex)
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_two_locks() {
entry:
  store i32 1, ptr @x, align 4
  %t1 = call i32 @pthread_mutex_lock(ptr @mutex)
  %t2 = call i32 @pthread_mutex_trylock(ptr @mutex)
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

; Before C11, these names are the program's own.
define i32 @no_slf_c11_lock_unlock() {
entry:
  store i32 1, ptr @x, align 4
  %t1 = call i32 @mtx_lock(ptr @mutex)
  %t2 = call i32 @mtx_unlock(ptr @mutex)
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_c11_unlock_lock() {
entry:
  store i32 1, ptr @x, align 4
  %t1 = call i32 @mtx_unlock(ptr @mutex)
  %t2 = call i32 @mtx_lock(ptr @mutex)
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_condition_wait() {
entry:
  store i32 1, ptr @x, align 4
  %t1 = call i32 @pthread_cond_wait(ptr @wide, ptr @mutex)
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_nested_summary() {
entry:
  store i32 1, ptr @x, align 4
  call void @publish_deep()
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

; The linker may pick another definition.
define i32 @no_slf_odr_callee() {
entry:
  store i32 1, ptr @x, align 4
  call void @publish_odr()
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_available_externally() {
entry:
  store i32 1, ptr @x, align 4
  call void @publish_elsewhere()
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_callee_acquires_then_releases() {
entry:
  store i32 1, ptr @x, align 4
  call void @acquire_release()
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_callees_make_a_pair() {
entry:
  store i32 1, ptr @x, align 4
  call void @publish()
  call void @consume()
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_callee_does_either(i1 %c) {
entry:
  store i32 1, ptr @x, align 4
  call void @either(i1 %c)
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_callee_pair_round_its_loop() {
entry:
  store i32 1, ptr @x, align 4
  call void @pair_in_loop()
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_recursive_pair() {
entry:
  store i32 1, ptr @x, align 4
  call void @recurse(i1 true)
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_callee_critical_section() {
entry:
  store i32 1, ptr @x, align 4
  call void @critical()
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_callee_writes_next_field(ptr %p) {
entry:
  store i32 1, ptr %p, align 4
  call void @write_second_word(ptr %p)
  %b = load i32, ptr %p, align 4
  ret i32 %b
}

define i32 @no_slf_callee_writes_this_field(ptr %p) {
entry:
  %f = getelementptr i8, ptr %p, i64 4
  store i32 1, ptr %f, align 4
  call void @write_second_word(ptr %p)
  %b = load i32, ptr %f, align 4
  ret i32 %b
}

define i32 @no_slf_callee_writes_slot_by_select(i1 %c) {
entry:
  %s = alloca i32, align 4
  store i32 1, ptr %s, align 4
  call void @write_either(i1 %c, ptr %s, ptr @w)
  %b = load i32, ptr %s, align 4
  ret i32 %b
}

define i32 @no_slf_global_alias() {
entry:
  store i32 1, ptr @x, align 4
  store i32 2, ptr @other_name, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

; The second store starts two bytes below.
define i32 @no_slf_wrapping_offset(ptr %p) {
entry:
  store i32 1, ptr %p, align 4
  %h = getelementptr i8, ptr %p, i64 9223372036854775807
  %g = getelementptr i8, ptr %h, i64 9223372036854775807
  store i32 2, ptr %g, align 1
  %b = load i32, ptr %p, align 4
  ret i32 %b
}

define i32 @no_slf_scalable_store(ptr %p) {
entry:
  %f = getelementptr i8, ptr %p, i64 64
  store i32 1, ptr %f, align 4
  store <vscale x 4 x i32> zeroinitializer, ptr %p, align 4
  %b = load i32, ptr %f, align 4
  ret i32 %b
}

define i32 @no_slf_char_may_alias(ptr %p, ptr %q) {
entry:
  store i32 1, ptr %p, align 4, !tbaa !4
  store i8 2, ptr %q, align 1, !tbaa !6
  %b = load i32, ptr %p, align 4, !tbaa !4
  ret i32 %b
}

define i32 @no_slf_other_tbaa_root(ptr %p, ptr %q) {
entry:
  store i32 1, ptr %p, align 4, !tbaa !4
  store float 2.0, ptr %q, align 4, !tbaa !11
  %b = load i32, ptr %p, align 4, !tbaa !4
  ret i32 %b
}

define i32 @yes_slf_tbaa_fields(ptr %p, ptr %q) {
entry:
  store i32 1, ptr %p, align 4, !tbaa !13
  store i32 2, ptr %q, align 4, !tbaa !14
  %b = load i32, ptr %p, align 4, !tbaa !13
  ret i32 %b
}

define i32 @no_slf_tbaa_field_and_scalar(ptr %p, ptr %q) {
entry:
  store i32 1, ptr %p, align 4, !tbaa !13
  store i32 2, ptr %q, align 4, !tbaa !4
  %b = load i32, ptr %p, align 4, !tbaa !13
  ret i32 %b
}

define i32 @no_slf_slot_escaped() {
entry:
  %s = alloca i32, align 4
  store ptr %s, ptr @out, align 8
  store i32 1, ptr %s, align 4
  store atomic i32 1, ptr @y release, align 4
  %t1 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr %s, align 4
  ret i32 %b
}

define i32 @no_slf_slot_escaped_as_integer() {
entry:
  %s = alloca i32, align 4
  %n = ptrtoint ptr %s to i64
  store i64 %n, ptr @wide, align 8
  store i32 1, ptr %s, align 4
  call void @opaque()
  %b = load i32, ptr %s, align 4
  ret i32 %b
}

define i32 @no_slf_slot_returned_by_call() {
entry:
  %s = alloca i32, align 4
  %r = call ptr @pass(ptr %s)
  store i32 1, ptr %s, align 4
  store i32 2, ptr %r, align 4
  %b = load i32, ptr %s, align 4
  ret i32 %b
}

define i32 @no_slf_slot_through_select(i1 %c, ptr %p) {
entry:
  %s = alloca i32, align 4
  %r = select i1 %c, ptr %s, ptr %p
  store i32 1, ptr %s, align 4
  store i32 2, ptr %r, align 4
  %b = load i32, ptr %s, align 4
  ret i32 %b
}

define i32 @no_slf_slot_filled() {
entry:
  %s = alloca i32, align 4
  store i32 1, ptr %s, align 4
  call void @fill(ptr %s)
  %b = load i32, ptr %s, align 4
  ret i32 %b
}

define i32 @yes_slf_slot_only_read() {
entry:
  %s = alloca i32, align 4
  store i32 1, ptr %s, align 4
  call void @peek(ptr %s)
  %b = load i32, ptr %s, align 4
  ret i32 %b
}

define i32 @yes_slf_slot_past_asm() {
entry:
  %s = alloca i32, align 4
  store i32 1, ptr %s, align 4
  call void asm sideeffect "", "~{memory}"()
  %b = load i32, ptr %s, align 4
  ret i32 %b
}

define i32 @no_slf_slot_given_to_asm() {
entry:
  %s = alloca i32, align 4
  store i32 1, ptr %s, align 4
  call void asm sideeffect "", "r,~{memory}"(ptr %s)
  %b = load i32, ptr %s, align 4
  ret i32 %b
}

define i32 @no_slf_new_lifetime() {
entry:
  %s = alloca i32, align 4
  call void @llvm.lifetime.start.p0(ptr %s)
  store i32 1, ptr %s, align 4
  call void @llvm.lifetime.end.p0(ptr %s)
  call void @llvm.lifetime.start.p0(ptr %s)
  call void @fill(ptr %s)
  %b = load i32, ptr %s, align 4
  ret i32 %b
}

define i32 @yes_slf_slot_escapes_later() {
entry:
  %s = alloca i32, align 4
  store i32 1, ptr %s, align 4
  store atomic i32 1, ptr @y release, align 4
  %t1 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr %s, align 4
  call void @keep(ptr %s)
  ret i32 %b
}

define i32 @no_slf_slot_escaped_last_turn(i1 %c) {
entry:
  %s = alloca i32, align 4
  br label %l
l:
  store i32 1, ptr %s, align 4
  store atomic i32 1, ptr @y release, align 4
  %t1 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr %s, align 4
  call void @keep(ptr %s)
  br i1 %c, label %l, label %d
d:
  ret i32 %b
}

define i32 @yes_slf_slot_escapes_on_then_branch_only(i1 %c) {
entry:
  %s = alloca i32, align 4
  br i1 %c, label %e, label %a
a:
  store i32 1, ptr %s, align 4
  store atomic i32 1, ptr @y release, align 4
  %t1 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr %s, align 4
  ret i32 %b
e:
  call void @keep(ptr %s)
  ret i32 0
}

define i32 @yes_slf_fresh_allocation() {
entry:
  %m = call ptr @malloc(i64 4)
  store i32 1, ptr %m, align 4
  store atomic i32 1, ptr @y release, align 4
  %t1 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr %m, align 4
  ret i32 %b
}

define i32 @no_slf_published_allocation() {
entry:
  %m = call ptr @malloc(i64 4)
  store i32 1, ptr %m, align 4
  store atomic ptr %m, ptr @out release, align 8
  %t1 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr %m, align 4
  ret i32 %b
}

define i32 @no_slf_noalias_argument_escaped(ptr noalias %p) {
entry:
  store ptr %p, ptr @out, align 8
  store i32 1, ptr %p, align 4
  call void @opaque()
  %b = load i32, ptr %p, align 4
  ret i32 %b
}

; Its address may have been handed to another thread.
define i32 @no_slf_thread_local_pair() {
entry:
  %p = call ptr @llvm.threadlocal.address.p0(ptr @mine)
  store i32 1, ptr %p, align 4
  store atomic i32 1, ptr @y release, align 4
  %t1 = load atomic i32, ptr @z acquire, align 4
  %b = load i32, ptr %p, align 4
  ret i32 %b
}

define i32 @no_slf_optnone() noinline optnone {
entry:
  store i32 1, ptr @x, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_returns_twice() {
entry:
  %t1 = call i32 @save(ptr @wide)
  store i32 1, ptr @x, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_sanitised() sanitize_thread {
entry:
  store i32 1, ptr @x, align 4
  store atomic i32 1, ptr @y release, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_into_landing_pad() personality ptr @personality {
entry:
  store i32 1, ptr @x, align 4
  invoke void @throws() to label %ok unwind label %pad
ok:
  ret i32 0
pad:
  %e = landingpad { ptr, i32 } cleanup
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_irreducible(i1 %c, i1 %d) {
entry:
  store i32 1, ptr @x, align 4
  br i1 %c, label %l, label %r
l:
  store atomic i32 1, ptr @y release, align 4
  br i1 %d, label %r, label %j
r:
  br i1 %d, label %l, label %j
j:
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @no_slf_irreducible_pair(i1 %c, i1 %d) {
entry:
  store i32 1, ptr @x, align 4
  br i1 %c, label %l, label %r
l:
  store atomic i32 1, ptr @y release, align 4
  br i1 %d, label %r, label %j
r:
  %t1 = load atomic i32, ptr @z acquire, align 4
  br i1 %d, label %l, label %j
j:
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

define i32 @yes_slf_narrower_load(i64 %v) {
entry:
  store i64 %v, ptr @wide, align 8
  store atomic i32 1, ptr @y release, align 4
  %b = load i32, ptr getelementptr (i8, ptr @wide, i64 4), align 4
  ret i32 %b
}

; The other lane may be poison.
define i16 @no_slf_lanes_to_integer(<2 x i32> %v) {
entry:
  store <2 x i32> %v, ptr @wide, align 8
  store atomic i32 1, ptr @y release, align 4
  %b = load i16, ptr @wide, align 4
  ret i16 %b
}

define i32 @no_slf_pointer_to_integer(ptr %p) {
entry:
  store ptr %p, ptr @wide, align 8
  %b = load i32, ptr @wide, align 4
  ret i32 %b
}

define i32 @no_slf_from_atomic_store() {
entry:
  store atomic i32 1, ptr @x monotonic, align 4
  %b = load i32, ptr @x, align 4
  ret i32 %b
}

!0 = !{!"root"}
!1 = !{!"char", !0, i64 0}
!2 = !{!"int", !1, i64 0}
!3 = !{!"float", !1, i64 0}
!4 = !{!2, !2, i64 0}
!5 = !{!3, !3, i64 0}
!6 = !{!1, !1, i64 0}
!7 = !{}
!8 = !{i32 0, i32 2}
!9 = !{!"another root"}
!10 = !{!"float", !9, i64 0}
!11 = !{!10, !10, i64 0}
!12 = !{!"pair", !2, i64 0, !2, i64 4}
!13 = !{!12, !2, i64 0}
!14 = !{!12, !2, i64 4}
!15 = !{i64 8}

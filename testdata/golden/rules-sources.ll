; Fills, copies and lanes as sources, and loads whose use shows that they did not race.
; options: --target none --cost-model off --racy-idioms ignore
target triple = "powerpc64-unknown-linux-gnu"

@x = global i64 0
@flag = global i32 0
@row = global [4 x i32] zeroinitializer, align 16
@copy = global [4 x i32] zeroinitializer, align 16
@table = constant [4 x i32] [i32 10, i32 11, i32 12, i32 13]
declare void @take(i32 noundef) nosync nounwind willreturn memory(none)
declare void @may_stall() nosync nounwind memory(none)

define float @yes_slf_fill(i8 %byte) {
  call void @llvm.memset.p0.i64(ptr @row, i8 %byte, i64 16, i1 false)
  fence acq_rel
  %a = load float, ptr getelementptr (i8, ptr @row, i64 4)
  ret float %a
}

define ptr @yes_slf_null_from_zeros() {
  call void @llvm.memset.p0.i64(ptr @row, i8 0, i64 16, i1 false)
  %a = load ptr, ptr @row
  ret ptr %a
}

define ptr @no_slf_pointer_from_other_bytes() {
  call void @llvm.memset.p0.i64(ptr @row, i8 1, i64 16, i1 false)
  %a = load ptr, ptr @row
  ret ptr %a
}

define i32 @yes_slf_copy_of_a_constant() {
  call void @llvm.memcpy.p0.p0.i64(ptr @row, ptr getelementptr (i8, ptr @table, i64 4), i64 12, i1 false)
  fence acq_rel
  %a = load i32, ptr getelementptr (i8, ptr @row, i64 4)
  ret i32 %a
}

define i32 @yes_slf_copy_of_a_store(i32 %v) {
  store i32 %v, ptr getelementptr (i8, ptr @copy, i64 8)
  call void @llvm.memmove.p0.p0.i64(ptr @row, ptr @copy, i64 16, i1 false)
  store i32 0, ptr getelementptr (i8, ptr @copy, i64 8)
  fence acq_rel
  %a = load i32, ptr getelementptr (i8, ptr @row, i64 8)
  ret i32 %a
}

define i32 @no_slf_copy_of_unknown_bytes() {
  call void @llvm.memcpy.p0.p0.i64(ptr @row, ptr @copy, i64 16, i1 false)
  %a = load i32, ptr @row
  ret i32 %a
}

define float @yes_slf_lane(<4 x i32> %v) {
  store <4 x i32> %v, ptr @row
  fence acq_rel
  %a = load float, ptr getelementptr (i8, ptr @row, i64 12)
  ret float %a
}

define i32 @no_slf_across_lanes(<4 x i32> %v) {
  store <4 x i32> %v, ptr @row
  %a = load i32, ptr getelementptr (i8, ptr @row, i64 2), align 2
  ret i32 %a
}

define i32 @yes_llf_used_as_an_index(ptr %base) {
entry:
  %a = load i32, ptr @x
  %wide = sext i32 %a to i64
  %q = getelementptr i32, ptr %base, i64 %wide
  %item = load i32, ptr %q
  %seen = load atomic i32, ptr @flag acquire, align 4
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @yes_llf_passed_as_noundef(ptr %base) {
entry:
  %a = load i32, ptr @x
  call void @take(i32 %a)
  %seen = load atomic i32, ptr @flag acquire, align 4
  %b = load i32, ptr @x
  ret i32 %b
}

define i8 @yes_llf_byte_is_branched_on(ptr %base) {
entry:
  %a = load i8, ptr @x
  %c = icmp eq i8 %a, 0
  br i1 %c, label %next, label %next
next:
  %seen = load atomic i32, ptr @flag acquire, align 4
  %b = load i8, ptr @x
  ret i8 %b
}

; The other bytes may decide the comparison.
define i32 @no_llf_word_is_compared(ptr %base) {
entry:
  %a = load i32, ptr @x
  %c = icmp eq i32 %a, 0
  br i1 %c, label %next, label %next
next:
  %seen = load atomic i32, ptr @flag acquire, align 4
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @no_llf_masked_before_use(ptr %base) {
entry:
  %a = load i32, ptr @x
  %low = and i32 %a, 255
  call void @take(i32 %low)
  %seen = load atomic i32, ptr @flag acquire, align 4
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @no_llf_frozen_before_use(ptr %base) {
entry:
  %a = load i32, ptr @x
  %any = freeze i32 %a
  call void @take(i32 %any)
  %seen = load atomic i32, ptr @flag acquire, align 4
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @no_llf_use_may_never_come(ptr %base) {
entry:
  %a = load i32, ptr @x
  call void @may_stall()
  call void @take(i32 %a)
  %seen = load atomic i32, ptr @flag acquire, align 4
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @yes_pre_one_path_lacks_it(i1 %c, ptr %p) {
entry:
  br i1 %c, label %known, label %join
known:
  store i32 1, ptr %p
  fence acquire
  br label %join
join:
  %a = load i32, ptr %p
  ret i32 %a
}

define i32 @no_pre_acquire_after_the_join(i1 %c, ptr %p) {
entry:
  br i1 %c, label %known, label %join
known:
  store i32 1, ptr %p
  br label %join
join:
  fence acquire
  %a = load i32, ptr %p
  ret i32 %a
}

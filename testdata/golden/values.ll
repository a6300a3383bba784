; Which part of a value is forwarded, and which never is.
; options: --target none --passes slf,llf,dse,licm --racy-idioms ignore
target triple = "aarch64-unknown-linux-gnu"

@flag = global i32 0

define i16 @yes_slf_second_half_word(ptr %p, i64 %v) {
  store i64 %v, ptr %p
  fence release
  %q = getelementptr i8, ptr %p, i64 2
  %a = load i16, ptr %q
  ret i16 %a
}

define float @yes_slf_bits_as_float(ptr %p, i32 %v) {
  store i32 %v, ptr %p
  %a = load float, ptr %p
  ret float %a
}

define <vscale x 4 x i32> @yes_slf_scalable(ptr %p, <vscale x 4 x i32> %v) {
  store <vscale x 4 x i32> %v, ptr %p
  fence release
  %a = load <vscale x 4 x i32>, ptr %p
  ret <vscale x 4 x i32> %a
}

define i32 @no_slf_scalable_may_reach_it(ptr %p, <vscale x 4 x i32> %v) {
  %q = getelementptr i8, ptr %p, i64 64
  store i32 1, ptr %q
  store <vscale x 4 x i32> %v, ptr %p
  %a = load i32, ptr %q
  ret i32 %a
}

; The other half may be poison.
define i32 @no_llf_half_of_a_wide_load(ptr %p) {
  %wide = load i64, ptr %p
  %a = load i32, ptr %p
  ret i32 %a
}

define i32 @yes_slf_one_lane(ptr %p, <2 x i32> %v) {
  store <2 x i32> %v, ptr %p
  %a = load i32, ptr %p
  ret i32 %a
}

define i32 @no_slf_offset_wraps(ptr %p) {
  store i32 1, ptr %p
  %around = getelementptr i64, ptr %p, i64 2305843009213693952
  store i8 2, ptr %around
  %a = load i32, ptr %p
  ret i32 %a
}

define void @no_dse_padding_does_not_cover(ptr %p, { i8, i32 } %v) {
  %q = getelementptr i8, ptr %p, i64 1
  store i8 1, ptr %q
  store { i8, i32 } %v, ptr %p
  ret void
}

define void @yes_dse_covered_by_memset(ptr %p) {
  %q = getelementptr i8, ptr %p, i64 100
  store i32 1, ptr %q
  fence release
  call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 104, i1 false)
  ret void
}

; If the relaxed load reads another thread's write to %p, the last load must see that write too.
define i32 @no_slf_atomic_read_of_the_location(ptr %p) {
  store i32 1, ptr %p
  store atomic i32 1, ptr @flag release, align 4
  %seen = load atomic i32, ptr %p monotonic, align 4
  %a = load i32, ptr %p
  ret i32 %a
}

; Each store would justify the removal of the other, so one stays.
define void @yes_dse_only_one_of_two_equal_stores(ptr %p) {
  store i32 1, ptr %p
  fence release
  store i32 1, ptr %p
  ret void
}

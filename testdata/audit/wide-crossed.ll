; With AVX, x86-64 makes the plain load after the release.
target triple = "x86_64-unknown-linux-gnu"
define float @hand_back(ptr %slot, i64 %state, ptr %scale) "target-cpu"="znver4" {
  %field = getelementptr i8, ptr %slot, i64 16
  %count = load i64, ptr %field, align 8
  %wide = sext i64 %state to i128
  store atomic i128 %wide, ptr %slot release, align 16
  %result = uitofp i64 %count to float
  ret float %result
}

; verdict: undecided
; `tail` promises that the callee reads none of the caller's variable arguments.
; opt-22 -passes=tailcallelim makes this very change.
@list = global [32 x i8] zeroinitializer, align 8
@format = constant [9 x i8] c"%ld %ld\0A\00"
declare i32 @printf(ptr, ...)
define i64 @src(ptr %ap, ...) {
  call void @llvm.va_start.p0(ptr %ap)
  %v = call i64 @next(ptr %ap)
  ret i64 %v
}
define i64 @tgt(ptr %ap, ...) {
  call void @llvm.va_start.p0(ptr %ap)
  %v = tail call i64 @next(ptr %ap)
  ret i64 %v
}
define i64 @next(ptr %ap) noinline {
  %pad = alloca [512 x i8]
  call void @llvm.memset.p0.i64(ptr %pad, i8 85, i64 512, i1 true)
  %v = va_arg ptr %ap, i64
  ret i64 %v
}
define i32 @main() {
  %s = call i64 (ptr, ...) @src(ptr @list, i64 42)
  %t = call i64 (ptr, ...) @tgt(ptr @list, i64 42)
  call i32 (ptr, ...) @printf(ptr @format, i64 %s, i64 %t)
  ret i32 0
}

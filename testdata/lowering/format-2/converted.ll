target triple = "powerpc64le-unknown-linux-gnu"

define double @sample(ptr %level, ptr %done) {
  fence acquire
  %byte = load i8, ptr %level, align 1
  store atomic i32 1, ptr %done monotonic, align 4
  %wide = zext i8 %byte to i32
  %result = sitofp i32 %wide to double
  ret double %result
}

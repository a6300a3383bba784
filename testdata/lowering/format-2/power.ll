target triple = "powerpc64le-unknown-linux-gnu"

define i32 @raise(ptr %mark, i32 %level) {
  %old = atomicrmw max ptr %mark, i32 %level release, align 4
  ret i32 %old
}

; Only a part of the value is converted, so it is loaded once.
define double @sample(ptr %level, ptr %done) {
  fence acquire
  %both = load i16, ptr %level, align 2
  store atomic i32 1, ptr %done monotonic, align 4
  %low = and i16 %both, 15
  %result = uitofp i16 %low to double
  ret double %result
}

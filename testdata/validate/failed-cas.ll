@x = global i32 0
@z = global i32 0

define i32 @no_llf_failed_cas_acquires() {
  %a = load i32, ptr @x
  %t1 = cmpxchg ptr @z, i32 0, i32 1 monotonic acquire
  %b = load i32, ptr @x
  %r = add i32 %a, %b
  ret i32 %r
}

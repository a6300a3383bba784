; The value read waits in a callee-saved register while __udivti3 runs, and the pinned branch then tests it.
target triple = "aarch64-unknown-linux-gnu"

define i128 @finish(ptr %left, ptr %mean, i128 %sum, i128 %count) {
  %before = atomicrmw sub ptr %left, i32 1 release, align 4
  %ratio = udiv i128 %sum, %count
  %last = icmp eq i32 %before, 1
  br i1 %last, label %write, label %done
write:
  store i128 %ratio, ptr %mean, align 16
  br label %done
done:
  ret i128 %ratio
}

; Relaxed writes that `--in-order` can judge only across calls or by dependencies. Each name has the verdict.
@constant = constant i32 7
@table = global ptr @broken_address_taken
declare void @unknown()
declare void @pure() memory(none)
declare void @lend(ptr captures(none))
declare void @llvm.memset.p0.i64(ptr writeonly, i8, i64, i1)
declare i32 @personality(...)

define internal void @clean_only_stores(ptr %p) noinline {
  store i32 1, ptr %p
  ret void
}

define internal i32 @clean_loads(ptr %p) noinline {
  %v = load i32, ptr %p
  ret i32 %v
}

define internal i32 @clean_loads_then_fences(ptr %p) noinline {
  %v = load i32, ptr %p
  fence acquire
  ret i32 %v
}

define weak void @clean_replaceable(ptr %p) noinline {
  ret void
}

define internal void @clean_recursive(ptr %p, i1 %again) noinline {
  br i1 %again, label %more, label %done
more:
  call void @clean_recursive(ptr %p, i1 false)
  store i32 1, ptr %p
  br label %done
done:
  ret void
}

define void @clean_after_harmless_calls(ptr %p, ptr %flag, i64 %n, i1 %c) {
  fence acquire
  call void @clean_only_stores(ptr %p)
  call void @clean_recursive(ptr %p, i1 %c)
  call void @pure()
  call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 %n, i1 false)
  store atomic i32 1, ptr %flag monotonic, align 4
  ret void
}

define void @clean_after_callee_fences(ptr %p, ptr %flag) {
  call i32 @clean_loads_then_fences(ptr %p)
  store atomic i32 1, ptr %flag monotonic, align 4
  ret void
}

define void @broken_after_callee_loads(ptr %p, ptr %flag) {
  fence acquire
  call i32 @clean_loads(ptr %p)
  store atomic i32 1, ptr %flag monotonic, align 4
  ret void
}

define void @broken_after_replaceable_callee(ptr %p, ptr %flag) {
  fence acquire
  call void @clean_replaceable(ptr %p)
  store atomic i32 1, ptr %flag monotonic, align 4
  ret void
}

define internal void @clean_throws() noinline {
  call void @unknown()
  fence acquire
  ret void
}

define void @broken_while_unwinding(ptr %flag) personality ptr @personality {
  invoke void @clean_throws() to label %done unwind label %pad
pad:
  landingpad { ptr, i32 } cleanup
  store atomic i32 1, ptr %flag monotonic, align 4
  br label %done
done:
  ret void
}

define internal void @clean_callers_fence(ptr %flag) noinline {
  store atomic i32 1, ptr %flag monotonic, align 4
  ret void
}

define internal void @broken_one_caller_loads(ptr %flag) noinline {
  store atomic i32 2, ptr %flag monotonic, align 4
  ret void
}

define internal void @broken_address_taken(ptr %flag) noinline {
  store atomic i32 3, ptr %flag monotonic, align 4
  ret void
}

define i32 @clean_caller(ptr %p, ptr %flag) {
  fence acquire
  call void @clean_callers_fence(ptr %flag)
  call void @broken_one_caller_loads(ptr %flag)
  call void @broken_address_taken(ptr %flag)
  %v = load i32, ptr %p
  call void @broken_one_caller_loads(ptr %flag)
  ret i32 %v
}

define i32 @clean_after_private_loads(ptr %flag) {
  %own = alloca i32
  call void @lend(ptr %own)
  fence acquire
  %a = load volatile i32, ptr %own
  %b = load volatile i32, ptr @constant
  store atomic i32 1, ptr %flag monotonic, align 4
  %sum = add i32 %a, %b
  ret i32 %sum
}

define i32 @broken_after_escaped_variable(ptr %p, ptr %flag) {
  %shared = alloca i32
  store ptr %shared, ptr %p
  fence acquire
  %v = load volatile i32, ptr %shared
  store atomic i32 1, ptr %flag monotonic, align 4
  ret i32 %v
}

define void @clean_by_data_dependency(ptr %p, ptr %flag) {
  fence acquire
  %v = load i32, ptr %p
  store atomic i32 %v, ptr %flag monotonic, align 4
  ret void
}

define void @clean_by_real_branch(ptr %count, ptr %p) {
  %old = atomicrmw sub ptr %count, i32 1 release
  %last = icmp eq i32 %old, 1
  br i1 %last, label %free, label %done
free:
  call void @unknown()
  br label %done
done:
  store i32 1, ptr %p
  ret void
}

define i32 @broken_by_unrelated_branch(ptr %count, i1 %other) {
  %old = atomicrmw xchg ptr %count, i32 1 release
  br i1 %other, label %free, label %done
free:
  call void @unknown()
  br label %done
done:
  fence acquire
  ret i32 %old
}

define i32 @broken_by_select(ptr %count, i32 %a, i32 %b) {
  %old = atomicrmw xchg ptr %count, i32 1 release
  %last = icmp eq i32 %old, 1
  %chosen = select i1 %last, i32 %a, i32 %b
  ret i32 %chosen
}

define internal i32 @clean_caller_branches(ptr %count) noinline {
  %old = atomicrmw sub ptr %count, i32 1 release
  ret i32 %old
}

define void @clean_branches_on_result(ptr %count) {
  %old = call i32 @clean_caller_branches(ptr %count)
  %last = icmp eq i32 %old, 1
  br i1 %last, label %free, label %done
free:
  call void @unknown()
  br label %done
done:
  ret void
}

define i32 @broken_in_earlier_rounds(ptr %counts, i64 %n) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %count = getelementptr i32, ptr %counts, i64 %i
  %old = atomicrmw xchg ptr %count, i32 1 release
  %plain = getelementptr i32, ptr %count, i64 %n
  store i32 0, ptr %plain
  %next = add i64 %i, 1
  %more = icmp ult i64 %next, %n
  br i1 %more, label %loop, label %done
done:
  fence acquire
  ret i32 %old
}

define void @clean_by_branch_to_itself(ptr %count, ptr %p) {
entry:
  br label %again
again:
  %old = atomicrmw add ptr %count, i64 1 release
  %zero = icmp eq i64 %old, 0
  br i1 %zero, label %again, label %done
done:
  store i32 1, ptr %p
  ret void
}

define void @broken_if_not_compared(ptr %count, ptr %p, i64 %n) {
  %old = atomicrmw xchg ptr %count, i64 1 release
  %wanted = icmp eq i64 %n, 3
  br i1 %wanted, label %compare, label %other
compare:
  %zero = icmp eq i64 %old, 0
  br i1 %zero, label %done, label %other
other:
  call void @unknown()
  br label %done
done:
  ret void
}

define void @clean_as_strong(ptr %flag) {
  store atomic i32 1, ptr %flag monotonic, align 4, !seqopt.strong !{}
  ret void
}

; Phis, split edges, exceptions, irreducible loops and unreachable code.
; options: --target none --passes slf,llf,dse,licm --cost-model off --racy-idioms ignore
target triple = "aarch64-unknown-linux-gnu"

@x = global i32 0
@y = global i32 0
@table = global [8 x i32] zeroinitializer
@mine = thread_local global [2 x i32] zeroinitializer
declare i32 @personality(...)
declare void @throws() nosync willreturn memory(none)
declare void @opaque()

; The phi needs an entry for each edge, and one for the block that never runs.
define i32 @yes_slf_switch_with_repeated_edges(i32 %k, i32 %v) {
entry:
  store i32 %v, ptr @x
  switch i32 %k, label %other [ i32 0, label %join
                                i32 1, label %join ]
other:
  store i32 7, ptr @x
  br label %join
never:
  %self = getelementptr i8, ptr %self, i64 1
  store i32 9, ptr %self
  br label %join
join:
  %a = load i32, ptr @x
  ret i32 %a
}

define i32 @yes_slf_same_value_needs_no_phi(i1 %c, i32 %v) {
entry:
  br i1 %c, label %left, label %right
left:
  store i32 %v, ptr @x
  br label %join
right:
  store i32 %v, ptr @x
  fence release
  br label %join
join:
  %a = load i32, ptr @x
  ret i32 %a
}

define i32 @yes_slf_counter_in_a_loop(i32 %n) {
entry:
  store i32 0, ptr @x
  br label %loop
loop:
  %old = load i32, ptr @x
  %new = add i32 %old, 1
  store i32 %new, ptr @x
  store atomic i32 %new, ptr @y release, align 4
  %go = icmp slt i32 %new, %n
  br i1 %go, label %loop, label %done
done:
  ret i32 %old
}

define i32 @yes_slf_into_a_landing_pad(i32 %v) personality ptr @personality {
entry:
  store i32 %v, ptr @x
  invoke void @throws() to label %done unwind label %caught
caught:
  %exception = landingpad { ptr, i32 } catch ptr null
  %a = load i32, ptr @x
  ret i32 %a
done:
  ret i32 0
}

; The pad catches one type only, and any other exception leaves without running it.
define void @no_dse_exception_passes_the_pad() personality ptr @personality {
entry:
  store i32 1, ptr @x
  invoke void @throws() to label %done unwind label %caught
caught:
  %exception = landingpad { ptr, i32 } catch ptr @y
  br label %done
done:
  store i32 2, ptr @x
  ret void
}

; Both loads go on one new edge, as only there is the pointer known to be valid.
define float @yes_licm_guarded_loop(ptr %p, i32 %n) {
entry:
  switch i32 %n, label %loop [ i32 0, label %done
                               i32 1, label %loop ]
loop:
  %i = phi i32 [ 0, %entry ], [ 0, %entry ], [ %next, %loop ]
  %sum = phi nnan float [ 0.0, %entry ], [ 0.0, %entry ], [ %more, %loop ]
  %a = load float, ptr %p
  fence release
  %field = getelementptr inbounds i8, ptr %p, i64 -4
  %b = load float, ptr %field
  %product = fmul float %a, %b
  %more = fadd float %sum, %product
  %next = add i32 %i, 1
  %go = icmp slt i32 %next, %n
  br i1 %go, label %loop, label %done
done:
  %result = phi float [ 0.0, %entry ], [ %more, %loop ]
  ret float %result
}

define void @yes_licm_after_an_invoke(i64 %k) personality ptr @personality {
entry:
  invoke void @opaque() to label %loop unwind label %caught
loop:
  %element = getelementptr inbounds [8 x i32], ptr @table, i64 0, i64 %k
  %a = load i32, ptr %element
  %old = atomicrmw add ptr @y, i32 %a release
  %go = icmp ne i32 %old, 0
  br i1 %go, label %loop, label %done
caught:
  %exception = landingpad { ptr, i32 } cleanup
  resume { ptr, i32 } %exception
done:
  ret void
}

define void @yes_licm_irreducible(i1 %c) {
entry:
  br i1 %c, label %ping, label %pong
ping:
  %a = load i32, ptr @x
  store atomic i32 %a, ptr @y release, align 4
  br label %pong
pong:
  %seen = load atomic i32, ptr @y monotonic, align 4
  %go = icmp ne i32 %seen, 0
  br i1 %go, label %ping, label %done
done:
  ret void
}

define void @yes_licm_out_of_two_loops(i1 %c, i1 %d) {
entry:
  br label %outer
outer:
  br label %inner
inner:
  %local = call ptr @llvm.threadlocal.address.p0(ptr @mine)
  %second = getelementptr i8, ptr %local, i64 4
  %a = load i32, ptr %second
  store atomic i32 %a, ptr @y release, align 4
  br i1 %c, label %inner, label %latch
latch:
  br i1 %d, label %outer, label %done
done:
  ret void
}

; The first turn proves that the thread holds the permission, and no release gives it up.
define void @yes_licm_noundef_before_an_acquire() {
entry:
  br label %spin
spin:
  %wanted = load i32, ptr @x, !noundef !0
  %seen = load atomic i32, ptr @y acquire, align 4
  %go = icmp ne i32 %seen, %wanted
  br i1 %go, label %spin, label %done
done:
  ret void
}

define i32 @no_slf_optnone(i32 %v) noinline optnone {
  store i32 %v, ptr @x
  %a = load i32, ptr @x
  ret i32 %a
}

!0 = !{}

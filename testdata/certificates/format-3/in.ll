; Takes every kind of edit and of witness.
source_filename = "in.ll"
target triple = "aarch64-unknown-linux-gnu"

@x = global i32 0
@total = global i64 0
@y = global i32 0

define i32 @forward(i1 %c, i64 %v, ptr noalias %p) {
entry:
  store i64 %v, ptr %p
  br i1 %c, label %then, label %join
then:
  store i32 1, ptr %p
  %seen = load atomic i32, ptr @y acquire, align 4
  br label %join
join:
  %a = load i32, ptr %p
  %first = load i32, ptr @x, !range !0
  fence release
  %second = load i32, ptr @x
  store i32 %second, ptr @x
  ret i32 %a
}

define void @dead() {
entry:
  store i32 1, ptr @x
  store atomic i32 1, ptr @y monotonic, align 4
  br label %next
next:
  store i32 2, ptr @x
  ret void
}

define void @hoist(ptr %certain, ptr align 4 dereferenceable(4) %valid, i1 %c, i1 %d) {
entry:
  br i1 %c, label %loop, label %exit
loop:
  %a = load i32, ptr %certain
  br i1 %d, label %body, label %exit
body:
  %b = load i32, ptr %valid
  %always = load i32, ptr @x
  fence release
  br label %loop
exit:
  ret void
}

define void @lower() {
entry:
  %slot = alloca i32
  store atomic i32 1, ptr %slot monotonic, align 4
  %old = atomicrmw add ptr @y, i32 1 monotonic
  fence acquire
  br label %next
next:
  store atomic i32 1, ptr @y monotonic, align 4
  ret void
}

define i32 @paired(ptr %p, ptr %q) {
  %a = load i32, ptr %p
  store atomic i32 1, ptr @y release, align 4
  %b = load i32, ptr %q
  %sum = add i32 %a, %b
  ret i32 %sum
}

!0 = !{i32 0, i32 2}

define void @poll(i64 %n) {
entry:
  br label %turn
turn:
  %i = phi i64 [ 0, %entry ], [ %next, %body ]
  %stopped = load atomic i8, ptr @y acquire, align 1
  %go = icmp eq i8 %stopped, 0
  br i1 %go, label %body, label %done
body:
  %old = load i64, ptr @total
  %new = add i64 %old, %i
  store i64 %new, ptr @total
  %next = add i64 %i, 1
  %more = icmp ult i64 %next, %n
  br i1 %more, label %turn, label %done
done:
  ret void
}

define void @spared(i32 %n) {
entry:
  %slot = alloca i32
  store atomic i32 0, ptr %slot monotonic, align 4
  br label %turn
turn:
  %i = phi i32 [ 0, %entry ], [ %next, %turn ]
  store atomic i32 %i, ptr @y monotonic, align 4
  %next = add i32 %i, 1
  %more = icmp ult i32 %next, %n
  br i1 %more, label %turn, label %done
done:
  ret void
}

define void @awaited(ptr %p) {
  %seen = load atomic i32, ptr %p monotonic, align 4
  %set = icmp ne i32 %seen, 0
  br i1 %set, label %write, label %done
write:
  %old = atomicrmw add ptr @y, i32 1 monotonic
  %last = icmp eq i32 %old, 1
  br i1 %last, label %again, label %done
again:
  store atomic i32 0, ptr %p monotonic, align 4
  br label %done
done:
  ret void
}

define void @retry(ptr %p) {
entry:
  br label %turn
turn:
  %seen = load atomic i32, ptr %p monotonic, align 4
  %tried = cmpxchg weak ptr %p, i32 %seen, i32 1 monotonic monotonic
  %won = extractvalue { i32, i1 } %tried, 1
  br i1 %won, label %done, label %turn
done:
  ret void
}

define void @unlowered(ptr %p) {
  call void asm sideeffect "str wzr, [$0]", "r,~{memory}"(ptr %p)
  ret void
}

define i32 @counted(ptr %p) {
  %old = atomicrmw add ptr %p, i32 1 monotonic
  ret i32 %old
}

define void @relay(ptr %p, i32 %n) {
entry:
  br label %turn
turn:
  %i = phi i32 [ 0, %entry ], [ %next, %turn ]
  %seen = load atomic i32, ptr %p monotonic, align 4
  store atomic i32 %i, ptr @y monotonic, align 4
  %next = add i32 %i, 1
  %more = icmp ult i32 %next, %n
  br i1 %more, label %turn, label %done
done:
  ret void
}

define void @until(ptr %p) {
entry:
  br label %turn
turn:
  %seen = load atomic i32, ptr %p monotonic, align 4
  %set = icmp ne i32 %seen, 0
  br i1 %set, label %done, label %write
write:
  store atomic i32 1, ptr @y monotonic, align 4
  br label %turn
done:
  ret void
}

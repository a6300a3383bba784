; ModuleID = 'in.ll'
source_filename = "in.ll"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128-Fn32"
target triple = "aarch64-unknown-linux-gnu"

@x = global i32 0
@total = global i64 0
@y = global i32 0

define i32 @forward(i1 %c, i64 %v, ptr noalias %p) {
entry:
  store i64 %v, ptr %p, align 8
  %a.part11 = trunc i64 %v to i32
  br i1 %c, label %then, label %join

then:                                             ; preds = %entry
  store i32 1, ptr %p, align 4
  call void asm sideeffect "", "~{memory}"() #0
  %seen = load atomic i32, ptr @y acquire, align 4
  call void asm sideeffect "", "r,~{memory}"(i32 %seen) #0
  br label %join

join:                                             ; preds = %then, %entry
  %a.phi12 = phi i32 [ %a.part11, %entry ], [ 1, %then ]
  %first = load i32, ptr @x, align 4
  fence release
  ret i32 %a.phi12
}

define void @dead() {
entry:
  store atomic i32 1, ptr @y release, align 4
  br label %next

next:                                             ; preds = %entry
  store i32 2, ptr @x, align 4
  ret void
}

define void @hoist(ptr %certain, ptr align 4 dereferenceable(4) %valid, i1 %c, i1 %d) {
entry:
  br i1 %c, label %loop.enter4, label %exit

loop.enter4:                                      ; preds = %entry
  %a.hoisted9 = load i32, ptr %certain, align 4
  %b.hoisted10 = load i32, ptr %valid, align 4
  %always.hoisted11 = load i32, ptr @x, align 4
  br label %loop

loop:                                             ; preds = %loop.enter4, %body
  br i1 %d, label %body, label %exit

body:                                             ; preds = %loop
  fence release
  br label %loop

exit:                                             ; preds = %loop, %entry
  ret void
}

define void @lower() {
entry:
  %slot = alloca i32, align 4
  store atomic i32 1, ptr %slot monotonic, align 4
  %old = atomicrmw add ptr @y, i32 1 release, align 4
  fence acquire
  br label %next

next:                                             ; preds = %entry
  store atomic i32 1, ptr @y monotonic, align 4
  ret void
}

define i32 @paired(ptr %p, ptr %q) {
  %a = load i32, ptr %p, align 4
  call void asm sideeffect "", "~{memory}"() #0
  store atomic i32 1, ptr @y release, align 4
  %b = load i32, ptr %q, align 4
  %sum = add i32 %a, %b
  ret i32 %sum
}

define void @poll(i64 %n) {
entry:
  br label %turn.peeled

turn.peeled:                                      ; preds = %entry
  %i.peeled = phi i64 [ 0, %entry ]
  %stopped.peeled = load atomic i8, ptr @y acquire, align 1
  %go.peeled = icmp eq i8 %stopped.peeled, 0
  br i1 %go.peeled, label %body.peeled, label %done

body.peeled:                                      ; preds = %turn.peeled
  %old.peeled = load i64, ptr @total, align 8
  %new.peeled = add i64 %old.peeled, %i.peeled
  %next.peeled = add i64 %i.peeled, 1
  %more.peeled = icmp ult i64 %next.peeled, %n
  br i1 %more.peeled, label %turn, label %done.enter8

turn:                                             ; preds = %body.peeled, %body
  %old.phi22 = phi i64 [ %new, %body ], [ %new.peeled, %body.peeled ]
  %i = phi i64 [ %next, %body ], [ %next.peeled, %body.peeled ]
  %stopped = load atomic i8, ptr @y acquire, align 1
  %go = icmp eq i8 %stopped, 0
  br i1 %go, label %body, label %done.enter6

body:                                             ; preds = %turn
  %new = add i64 %old.phi22, %i
  %next = add i64 %i, 1
  %more = icmp ult i64 %next, %n
  br i1 %more, label %turn, label %done.enter7

done.enter6:                                      ; preds = %turn
  store i64 %old.phi22, ptr @total, align 8
  br label %done

done.enter7:                                      ; preds = %body
  store i64 %new, ptr @total, align 8
  br label %done

done.enter8:                                      ; preds = %body.peeled
  store i64 %new.peeled, ptr @total, align 8
  br label %done

done:                                             ; preds = %done.enter8, %done.enter7, %done.enter6, %turn.peeled
  ret void
}

define void @spared(i32 %n) {
entry:
  %slot = alloca i32, align 4
  store atomic i32 0, ptr %slot monotonic, align 4
  fence acquire
  br label %turn

turn:                                             ; preds = %turn, %entry
  %i = phi i32 [ 0, %entry ], [ %next, %turn ]
  store atomic i32 %i, ptr @y monotonic, align 4
  %next = add i32 %i, 1
  %more = icmp ult i32 %next, %n
  br i1 %more, label %turn, label %done

done:                                             ; preds = %turn
  ret void
}

define void @awaited(ptr %p) {
  %seen = load atomic i32, ptr %p monotonic, align 4
  %set = icmp ne i32 %seen, 0
  br i1 %set, label %write, label %done

write:                                            ; preds = %0
  %old = atomicrmw add ptr @y, i32 1 release, align 4
  %last = icmp eq i32 %old, 1
  br i1 %last, label %again, label %done

again:                                            ; preds = %write
  call void asm sideeffect "", "~{memory},~{memory},~{cc}"() #1
  store atomic i32 0, ptr %p release, align 4
  br label %done

done:                                             ; preds = %again, %write, %0
  call void asm sideeffect "", "~{memory},~{memory}"() #1
  ret void
}

define void @retry(ptr %p) {
entry:
  br label %turn

turn:                                             ; preds = %turn, %entry
  call void asm sideeffect "", "~{memory},~{memory}"() #1
  %seen = load atomic i32, ptr %p monotonic, align 4
  %tried = cmpxchg weak ptr %p, i32 %seen, i32 1 release monotonic, align 4
  %won = extractvalue { i32, i1 } %tried, 1
  br i1 %won, label %done, label %turn

done:                                             ; preds = %turn
  call void asm sideeffect "", "~{memory},~{memory},~{cc}"() #1
  ret void
}

define void @unlowered(ptr %p) {
  call void asm sideeffect "str wzr, [$0]", "r,~{memory}"(ptr %p)
  ret void
}

define i32 @counted(ptr %p) {
  %old = atomicrmw add ptr %p, i32 1 release, align 4
  call void asm sideeffect "cbnz ${0:w}, .+4", "r,~{memory}"(i32 %old) #0
  ret i32 %old
}

define void @relay(ptr %p, i32 %n) {
entry:
  br label %turn

turn:                                             ; preds = %turn, %entry
  %i = phi i32 [ 0, %entry ], [ %next, %turn ]
  %seen = load atomic i32, ptr %p monotonic, align 4
  store atomic i32 %i, ptr @y release, align 4
  %next = add i32 %i, 1
  %more = icmp ult i32 %next, %n
  br i1 %more, label %turn, label %done

done:                                             ; preds = %turn
  ret void
}

define void @until(ptr %p) {
entry:
  fence acquire
  br label %turn

turn:                                             ; preds = %write, %entry
  %seen = load atomic i32, ptr %p monotonic, align 4
  %set = icmp ne i32 %seen, 0
  br i1 %set, label %done, label %write

write:                                            ; preds = %turn
  call void asm sideeffect "", "~{memory},~{memory}"() #1
  store atomic i32 1, ptr @y monotonic, align 4
  br label %turn

done:                                             ; preds = %turn
  call void asm sideeffect "", "~{memory},~{memory},~{cc}"() #1
  ret void
}

attributes #0 = { nounwind }
attributes #1 = { nomerge nounwind }

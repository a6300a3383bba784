; Run @first with one of the other three. Each of those returns what it prints, or 0.

@x = global i32 0
@y = global i32 0

define void @first() {
  %a = load atomic i32, ptr @y monotonic, align 4
  %one = icmp eq i32 %a, 1
  br i1 %one, label %write, label %done
write:
  store i32 1, ptr @x
  br label %done
done:
  ret void
}

define i32 @source() {
entry:
  %choice = freeze i1 undef
  br i1 %choice, label %read, label %write
read:
  %b = load i32, ptr @x
  %one = icmp eq i32 %b, 1
  br i1 %one, label %write, label %silent
write:
  %printed = phi i32 [ %b, %read ], [ 0, %entry ]
  store atomic i32 1, ptr @y monotonic, align 4
  ret i32 %printed
silent:
  ret i32 0
}

; After transformations of plain accesses alone.
define i32 @optimised() {
  %c = load i32, ptr @x
  store atomic i32 1, ptr @y monotonic, align 4
  %frozen = freeze i32 %c
  %one = icmp eq i32 %frozen, 1
  %printed = zext i1 %one to i32
  ret i32 %printed
}

; After the load has also passed the relaxed store.
define i32 @reordered() {
  store atomic i32 1, ptr @y monotonic, align 4
  %c = load i32, ptr @x
  %frozen = freeze i32 %c
  %one = icmp eq i32 %frozen, 1
  %printed = zext i1 %one to i32
  ret i32 %printed
}

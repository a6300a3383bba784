; The code is the two loads, in order, for ever.
target triple = "x86_64-unknown-linux-gnu"
define void @spin(ptr %p) {
entry:
  br label %first
first:
  %a = load atomic i64, ptr %p acquire, align 8
  br i1 false, label %first, label %second
second:
  %b = load atomic i32, ptr %p acquire, align 4
  %again = icmp ugt i8 1, 0
  br i1 %again, label %first, label %done
done:
  ret void
}

; verdict: invalid
; The branch reads only the low byte, so a race on the high byte is harmless. After the acquire the source
; sees the published high byte and returns 1280; the target returns the racy first load.
@word = global [2 x i8] zeroinitializer, align 2
@ready = global i8 0
define i16 @src() {
  %first = load i16, ptr @word
  %low = trunc i16 %first to i8
  %idle = icmp eq i8 %low, 0
  br i1 %idle, label %poll, label %out
poll:
  %r = load atomic i8, ptr @ready acquire, align 1
  %set = icmp eq i8 %r, 1
  br i1 %set, label %read, label %out
read:
  %second = load i16, ptr @word
  ret i16 %second
out:
  ret i16 -1
}
define i16 @tgt() {
  %first = load i16, ptr @word
  %low = trunc i16 %first to i8
  %idle = icmp eq i8 %low, 0
  br i1 %idle, label %poll, label %out
poll:
  %r = load atomic i8, ptr @ready acquire, align 1
  %set = icmp eq i8 %r, 1
  br i1 %set, label %read, label %out
read:
  ret i16 %first
out:
  ret i16 -1
}
define void @other() {
  store i8 5, ptr getelementptr (i8, ptr @word, i64 1)
  store atomic i8 1, ptr @ready release, align 1
  ret void
}

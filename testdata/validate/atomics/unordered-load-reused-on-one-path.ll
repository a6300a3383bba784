; verdict: valid
; The second load may always read what the first did. opt-22 -passes=gvn does this.
@u = global i32 0
declare void @work()
define i32 @src() {
entry:
  %first = load atomic i32, ptr @u unordered, align 4
  %big = icmp ugt i32 %first, 9
  br i1 %big, label %slow, label %done
slow:
  call void @work()
  br label %done
done:
  %again = load atomic i32, ptr @u unordered, align 4
  ret i32 %again
}
define i32 @tgt() {
entry:
  %first = load atomic i32, ptr @u unordered, align 4
  %big = icmp ugt i32 %first, 9
  br i1 %big, label %slow, label %done
slow:
  call void @work()
  %fresh = load atomic i32, ptr @u unordered, align 4
  br label %done
done:
  %again = phi i32 [ %first, %entry ], [ %fresh, %slow ]
  ret i32 %again
}

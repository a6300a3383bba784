; Right. Nothing writes the variable. GlobalOpt makes this change.
; verdict: undecided
@three = internal global i32 3
define i32 @src() {
  %v = load i32, ptr @three
  ret i32 %v
}
define i32 @tgt() {
  ret i32 3
}

; What a signal handler does is not modelled.
; verdict: undecided

@x = global i32 0

define i32 @src() {
  store i32 1, ptr @x
  fence syncscope("singlethread") seq_cst
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt() {
  store i32 1, ptr @x
  fence syncscope("singlethread") seq_cst
  ret i32 1
}

; The whole name of a scope is part of the label.
; verdict: undecided

define void @src() {
  fence syncscope("a b") seq_cst
  ret void
}

define void @tgt() {
  fence syncscope("a c") seq_cst
  ret void
}

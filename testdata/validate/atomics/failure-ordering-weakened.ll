; A failed exchange acquires only in the source.
; verdict: invalid
@x = global i32 0
define i1 @src(ptr noalias %o) {
  %p = cmpxchg ptr @x, i32 7, i32 3 acquire acquire
  %s = extractvalue {i32,i1} %p, 1
  ret i1 %s
}
define i1 @tgt(ptr noalias %o) {
  %p = cmpxchg ptr @x, i32 7, i32 3 acquire monotonic
  %s = extractvalue {i32,i1} %p, 1
  ret i1 %s
}

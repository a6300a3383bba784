; Wrong. Only the new part is zeroed.
; verdict: undecided
declare noalias ptr @grow(ptr allocptr, i64) allockind("realloc,zeroed") allocsize(1)
define i8 @src(ptr %p) {
  %q = call ptr @grow(ptr %p, i64 8)
  %v = load i8, ptr %q
  ret i8 %v
}
define i8 @tgt(ptr %p) {
  %q = call ptr @grow(ptr %p, i64 8)
  ret i8 0
}

; Definition 1.8 drops the last external action, as behaviours there are closed under prefixes. SEQ differs: a trace
; that ends in a return must match in full.
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

declare void @observe(i32)

define void @src(i32 %v) {
  call void @observe(i32 %v)
  ret void
}

define void @tgt(i32 %v) {
  ret void
}

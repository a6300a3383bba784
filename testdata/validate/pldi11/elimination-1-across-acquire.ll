; Definition 1.1 allows this, as there is no release-acquire pair. SEQ differs: that paper assumes that the first read
; does not race, and SEQ lets it race so that loads can be introduced (see figure-3).
; verdict: invalid --model psna --refinement simple
; verdict: invalid --model psna --refinement advanced
; verdict: invalid --model psir --refinement simple
; verdict: invalid --model psir --refinement advanced

@x = global i32 0
@y = global i32 0

define i32 @src() {
  %a = load i32, ptr @x
  %f = load atomic i32, ptr @y acquire, align 4
  %b = load i32, ptr @x
  ret i32 %b
}

define i32 @tgt() {
  %a = load i32, ptr @x
  %f = load atomic i32, ptr @y acquire, align 4
  ret i32 %a
}

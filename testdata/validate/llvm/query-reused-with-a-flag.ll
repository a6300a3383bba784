; If @f gives NaN, the source returns it, and the target poison.
; verdict: undecided
define double @src(double noundef %x) {
  %a = call nnan double @f(double %x)
  %b = call double @f(double %x)
  ret double %b
}
define double @tgt(double noundef %x) {
  %a = call nnan double @f(double %x)
  ret double %a
}
declare double @f(double) memory(none) nounwind willreturn

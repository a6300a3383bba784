; An impossible object does not make everything valid.
; verdict: invalid

target datalayout = "p:32:32"
@huge = external global [3000000000 x i8]

define i32 @src() {
  store i8 1, ptr @huge
  ret i32 1
}

define i32 @tgt() {
  store i8 1, ptr @huge
  ret i32 2
}

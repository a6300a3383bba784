; verdict: invalid
; The caller may publish the result with a relaxed store. Only the source has then released the cell.
declare noalias ptr @malloc(i64)
define internal void @barrier() noinline nounwind willreturn {
  fence release
  ret void
}
define ptr @src() {
  %cell = call ptr @malloc(i64 4)
  store i32 5, ptr %cell
  call void @barrier()
  ret ptr %cell
}
define ptr @tgt() {
  %cell = call ptr @malloc(i64 4)
  call void @barrier()
  store i32 5, ptr %cell
  ret ptr %cell
}

; Café: the load takes the stored value, and the relaxed store becomes release.
source_filename = "sample.c"
target triple = "aarch64-unknown-linux-gnu"

%"struct.größe" = type { i32, i64 }

@"données" = global %"struct.größe" zeroinitializer
@"ready; {" = global i32 0
@text = constant [4 x i8] c"([<\00"

define i64 @"発行 \22x\22"(i64 %"la valeur") {
  %field = getelementptr %"struct.größe", ptr @"données", i64 0, i32 1
  store i64 %"la valeur", ptr %field
  store atomic i32 1, ptr @"ready; {" monotonic, align 4
  %"résultat" = load i64, ptr %field
  ret i64 %"résultat"
}

; Cho et al., PLDI 2022, Examples 1.1 to 1.3.
; options: --target none --passes slf,llf,dse,licm --cost-model off --racy-idioms ignore
target triple = "aarch64-unknown-linux-gnu"

@x = global i32 0
@y = global i32 0
@z = global i32 0

; 1.1
define i32 @yes_slf_adjacent(i32 %v) {
  store i32 %v, ptr @x
  %b = load i32, ptr @x
  ret i32 %b
}

; 1.2
define i32 @yes_slf_across_other_instructions(i32 %v) {
  store i32 %v, ptr @x
  %seen = load atomic i32, ptr @y acquire, align 4
  store i32 %seen, ptr @z
  store atomic i32 1, ptr @y release, align 4
  %b = load i32, ptr @x
  ret i32 %b
}

; 1.3: if the loop never runs, the introduced load may race, and nothing uses its value.
define void @yes_licm_loop_may_not_run() {
entry:
  br label %while
while:
  %b = load atomic i32, ptr @y monotonic, align 4
  %go = icmp ne i32 %b, 0
  br i1 %go, label %body, label %done
body:
  %a = load i32, ptr @x
  store atomic i32 %a, ptr @z release, align 4
  br label %while
done:
  ret void
}

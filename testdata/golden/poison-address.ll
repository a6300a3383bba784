; %p may be poison, and is used only if the loop runs. So the introduced load must compute its address without flags.
; options: --target none --passes slf,llf,dse,licm --cost-model off --racy-idioms ignore
@x = global i32 0, align 4

define i32 @yes_licm_poison_address(i32 %n) {
entry:
  %far = getelementptr inbounds i8, ptr @x, i64 100
  %p = getelementptr inbounds i8, ptr %far, i64 -100
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %a = load i32, ptr %p, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

; The same by the "still valid" rule. For a negative %k, %q is valid and %p is poison.
define i32 @yes_licm_poison_twin(i32 %n, ptr %base, i64 %k, ptr %other) {
entry:
  %q = getelementptr inbounds i32, ptr %base, i64 %k
  %p = getelementptr inbounds nuw i32, ptr %base, i64 %k
  store i32 1, ptr %q, align 4
  store i32 2, ptr %other, align 4
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %a = load i32, ptr %p, align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

; The same with a constant: `inrange` makes a load outside the range undefined.
@pair = global [2 x i32] zeroinitializer, align 4
define i32 @yes_licm_outside_inrange(i32 %n) {
entry:
  br label %head
head:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %go = icmp slt i32 %i, %n
  br i1 %go, label %body, label %exit
body:
  %a = load i32, ptr getelementptr inrange(-4, 0) (i8, ptr @pair, i64 4), align 4
  %next = add i32 %i, %a
  br label %head
exit:
  ret i32 %i
}

//! Every instruction, flag and attribute that a function may have. `print` explains the holes in the templates.

use std::sync::LazyLock;

use super::syntax::Type::*;
use super::syntax::{Choice, Form, Group, Type};

const BOOL: Type = Int(1);
const BYTE: Type = Int(8);
const WORD: Type = Int(16);
/// Narrow, so that the interpreter can list all that an undefined value may be.
const INTEGERS: [Type; 3] = [BOOL, Int(4), BYTE];

const WRAPS: &[Choice] = &[&["", "nuw"], &["", "nsw"]];
const EXACT: &[Choice] = &[&["", "exact"]];
const FAST_MATH: &[Choice] =
    &[&["", "nnan"], &["", "ninf"], &["", "", "", "nsz", "reassoc", "arcp", "contract", "afn"]];
const VOLATILE: Choice = &["", "", "", "volatile"];
const ALIGN: Choice = &["align 1", "align 1", "align 2"];
const NOUNDEF: Choice = &["", "noundef"];
const LOADED_NOUNDEF: Choice = &["", ", !noundef !{}"];

pub const FUNCTION_ATTRIBUTES: &[Choice] = &[
    &["", "nounwind"],
    &["", "willreturn", "mustprogress", "noreturn"],
    &["", "nofree", "nosync"],
    &["", "memory(none)", "memory(read)", "memory(argmem: readwrite)"],
];

/// The attributes of a result.
pub fn result_attributes(ty: Type) -> Vec<Choice> {
    match ty {
        Void => vec![],
        BYTE => vec![NOUNDEF, &["", "range(i8 0, 4)"]],
        Float | Double => vec![NOUNDEF, &["", "nofpclass(nan)", "nofpclass(inf)"]],
        Pointer => vec![NOUNDEF, &["", "nonnull"], &["", "align 2"]],
        _ => vec![NOUNDEF],
    }
}

pub fn parameter_attributes(ty: Type) -> Vec<Choice> {
    const OF_POINTERS: [Choice; 3] = [
        &["", "dereferenceable(2)", "dereferenceable_or_null(2)"],
        &["", "readonly", "writeonly", "readnone"],
        &["", "noalias", "captures(none)"],
    ];
    result_attributes(ty).into_iter().chain(OF_POINTERS.into_iter().filter(|_| ty == Pointer)).collect()
}

pub static FORMS: LazyLock<Vec<Form>> = LazyLock::new(|| {
    let mut list = Catalogue { forms: Vec::new(), group: Group::Integers };
    for (group, fill) in [
        (Group::Integers, integers as fn(&mut Catalogue)),
        (Group::Intrinsics, intrinsics),
        (Group::Casts, casts),
        (Group::Floats, floats),
        (Group::Vectors, vectors),
        (Group::Choices, choices),
        (Group::Control, control),
        (Group::Addresses, addresses),
        (Group::Plain, plain),
        (Group::Bulk, bulk),
        (Group::Allocation, allocation),
        (Group::Calls, calls),
        (Group::Atomics, atomics),
        (Group::Glue, glue),
    ] {
        list.group = group;
        fill(&mut list);
    }
    list.forms
});

struct Catalogue {
    forms: Vec<Form>,
    group: Group,
}

impl Catalogue {
    /// One form for each of the `opcodes`, which have commas between them.
    fn add(&mut self, opcodes: &'static str, result: Type, operands: &[Type], choices: &[Choice], template: &str) {
        for opcode in opcodes.split(", ") {
            let (name, predicate) = opcode.split_once(' ').unwrap_or((opcode, ""));
            let template = template.replace("`o", name).replace("`p", predicate).replace("`T", &result.to_string());
            let (operands, choices) = (operands.to_vec(), choices.to_vec());
            self.forms.push(Form { group: self.group, opcode, result, operands, choices, template });
        }
    }

    fn binary(&mut self, opcodes: &'static str, result: Type, ty: Type, choices: &[Choice]) {
        self.add(opcodes, result, &[ty, ty], choices, "`r = `o `M `p `t0, `v1");
    }

    fn cast(&mut self, opcodes: &'static str, from: Type, to: Type, choices: &[Choice]) {
        self.add(opcodes, to, &[from], choices, "`r = `o `M `t0 to `T");
    }

    fn select(&mut self, condition: Type, ty: Type, choices: &[Choice]) {
        self.add("select", ty, &[condition, ty, ty], choices, "`r = select `M `t0, `t1, `t2");
    }

    fn arithmetic(&mut self, ty: Type, condition: Type) {
        self.binary("add, sub, mul, shl", ty, ty, WRAPS);
        self.binary("udiv, sdiv, lshr, ashr", ty, ty, EXACT);
        self.binary("urem, srem, and, xor", ty, ty, &[]);
        self.binary("or", ty, ty, &[&["", "disjoint"]]);
        let tests = "icmp eq, icmp ne, icmp ult, icmp ule, icmp ugt, icmp uge, icmp slt, icmp sle, icmp sgt, icmp sge";
        self.binary(tests, condition, ty, &[&["", "samesign"]]);
    }

    /// `head` leads to the blocks `arm0`, `arm1` and so on.
    fn branch(&mut self, opcode: &'static str, tested: Type, result: Type, arms: usize, head: &str) {
        let arm = |n| format!("arm{n}.`i:\n`b{n}\nbr label %end{n}.`i\nend{n}.`i:\nbr label %join.`i\n");
        let mut template = format!("{head}\n{}join.`i:", (0..arms).map(arm).collect::<String>());
        if result != Void {
            let incoming: Vec<_> = (0..arms).map(|n| format!("[`y{n}, %end{n}.`i]")).collect();
            template += &format!("\n`r = phi `T {}", incoming.join(", "));
        }
        self.add(opcode, result, &[tested], &[], &template);
    }

    fn two_way(&mut self, result: Type) {
        self.branch("if", BOOL, result, 2, "br `t0, label %arm0.`i, label %arm1.`i");
    }

    fn fields(&mut self) {
        self.add("extractvalue 0", BYTE, &[Flagged], &[], "`r = `o `t0, `p");
        self.add("extractvalue 1", BOOL, &[Flagged], &[], "`r = `o `t0, `p");
    }

    fn malloc(&mut self) {
        self.add("malloc", Pointer, &[], &[], "`r = call ptr @malloc(i64 4)");
    }
}

fn integers(list: &mut Catalogue) {
    INTEGERS.into_iter().for_each(|ty| list.arithmetic(ty, BOOL));
}

fn intrinsics(list: &mut Catalogue) {
    for ty in [Int(4), BYTE] {
        let of_two = "umin, umax, smin, smax, uadd.sat, usub.sat, sadd.sat, ssub.sat";
        list.add(of_two, ty, &[ty, ty], &[], "`r = call `T @llvm.`o.`T(`t0, `t1)");
        list.add("abs, ctlz, cttz", ty, &[ty], &[&["false", "true"]], "`r = call `T @llvm.`o.`T(`t0, i1 `M)");
        list.add("ctpop, bitreverse", ty, &[ty], &[NOUNDEF], "`r = call `M `T @llvm.`o.`T(`t0)");
        list.add("fshl, fshr", ty, &[ty, ty, ty], &[], "`r = call `T @llvm.`o.`T(`t0, `t1, `t2)");
    }
    let checked = "uadd.with.overflow, sadd.with.overflow, usub.with.overflow, smul.with.overflow";
    list.add(checked, Flagged, &[BYTE, BYTE], &[], "`r = call `T @llvm.`o.i8(`t0, `t1)");
    list.fields();
    list.add("insertvalue 0", Flagged, &[Flagged, BYTE], &[], "`r = `o `t0, `t1, `p");
    list.add("assume", Void, &[BOOL], &[], "call void @llvm.assume(`t0)");
}

fn casts(list: &mut Catalogue) {
    for (narrow, wide) in [(BOOL, Int(4)), (BOOL, BYTE), (Int(4), BYTE), (BYTE, WORD)] {
        list.cast("trunc", wide, narrow, WRAPS);
        list.cast("zext", narrow, wide, &[&["", "nneg"]]);
        list.cast("sext", narrow, wide, &[]);
    }
}

fn floats(list: &mut Catalogue) {
    list.binary("fadd, fsub, fmul, fdiv, frem", Float, Float, FAST_MATH);
    list.binary("fcmp oeq, fcmp olt, fcmp ord, fcmp une, fcmp uge", BOOL, Float, FAST_MATH);
    list.add("fneg", Float, &[Float], FAST_MATH, "`r = fneg `M `t0");
    list.add("fabs", Float, &[Float], FAST_MATH, "`r = call `M float @llvm.fabs.f32(`t0)");
    list.select(BOOL, Float, FAST_MATH);
    list.cast("fpext", Float, Double, FAST_MATH);
    list.cast("fptrunc", Double, Float, FAST_MATH);
    for float in [Float, Double] {
        list.cast("uitofp", BYTE, float, &[&["", "nneg"]]);
        list.cast("sitofp", BYTE, float, &[]);
        list.cast("fptoui, fptosi", float, BYTE, &[]);
    }
}

fn vectors(list: &mut Catalogue) {
    let ty = Vector(8);
    list.arithmetic(ty, Vector(1));
    [BOOL, Vector(1)].into_iter().for_each(|condition| list.select(condition, ty, &[]));
    list.add("extractelement", BYTE, &[ty, Int(4)], &[], "`r = `o `t0, `t1");
    list.add("insertelement", ty, &[ty, BYTE, Int(4)], &[], "`r = `o `t0, `t1, `t2");
    let lanes: &[Choice] = &[&["0", "1", "2", "3", "poison"], &["1", "0", "2", "3", "poison"]];
    list.add("shufflevector", ty, &[ty, ty], lanes, "`r = `o `t0, `t1, <2 x i32> <i32 `m0, i32 `m1>");
    list.cast("bitcast", ty, WORD, &[]);
    list.cast("bitcast", WORD, ty, &[]);
    list.add("load", ty, &[Pointer], &[ALIGN, LOADED_NOUNDEF], "`r = load `T, `t0, `M");
    list.add("store", Void, &[Pointer, ty], &[ALIGN], "store `t1, `t0, `M");
}

fn choices(list: &mut Catalogue) {
    for ty in INTEGERS.into_iter().chain([WORD, Float, Double, Pointer, Vector(8), Flagged]) {
        list.add("freeze", ty, &[ty], &[], "`r = freeze `t0");
    }
    INTEGERS.into_iter().chain([Pointer]).for_each(|ty| list.select(BOOL, ty, &[]));
}

fn control(list: &mut Catalogue) {
    for ty in [Void, Int(4), BYTE] {
        list.two_way(ty);
        let head = "switch `t0, label %arm2.`i [i4 0, label %arm0.`i i4 1, label %arm1.`i]";
        list.branch("switch", Int(4), ty, 3, head);
    }
    list.add("br", Void, &[BOOL], &[], "br `t0, label %next.`i, label %next.`i\nnext.`i:");
    let trap = "br `t0, label %dead.`i, label %next.`i\ndead.`i:\nunreachable\nnext.`i:";
    list.add("unreachable", Void, &[BOOL], &[], trap);
    let counted = "br label %before.`i\nbefore.`i:\nbr label %head.`i\nhead.`i:
        `r = phi `T [`v0, %before.`i], [`y0, %latch.`i]\n%turn.`i = phi i8 [0, %before.`i], [%step.`i, %latch.`i]
        %more.`i = icmp ult i8 %turn.`i, `M\nbr i1 %more.`i, label %body.`i, label %after.`i\nbody.`i:\n`b0
        br label %latch.`i\nlatch.`i:\n%step.`i = add i8 %turn.`i, 1\nbr label %head.`i\nafter.`i:";
    [Int(4), BYTE].into_iter().for_each(|ty| list.add("loop", ty, &[ty], &[&["2", "0", "1", "3"]], counted));
}

fn addresses(list: &mut Catalogue) {
    let flags: &[Choice] = &[&["", "inbounds", "nusw"], &["", "nuw"]];
    list.add("getelementptr", Pointer, &[Pointer, BYTE], flags, "`r = getelementptr `M i8, `t0, `t1");
    list.binary("icmp eq, icmp ult", BOOL, Pointer, &[]);
    list.cast("ptrtoint", Pointer, WORD, &[]);
    list.cast("inttoptr", WORD, Pointer, &[]);
    list.add("asm", Pointer, &[Pointer], &[&["", "sideeffect"]], r#"`r = call ptr asm `M "", "=r,0"(`t0)"#);
    let promises: &[Choice] = &[LOADED_NOUNDEF, &["", ", !nonnull !{}"], &["", ", !align !{i64 2}"]];
    list.add("load slot", Pointer, &[], promises, "`r = load ptr, ptr @slot `M");
    list.add("store slot", Void, &[Pointer], &[], "store `t0, ptr @slot");
}

fn plain(list: &mut Catalogue) {
    for (ty, range) in [(BYTE, &["", "", ", !range !{i8 0, i8 4}"] as Choice), (WORD, &[""])] {
        let choices = [VOLATILE, ALIGN, LOADED_NOUNDEF, range];
        list.add("load", ty, &[Pointer], &choices, "`r = load `m0 `T, `t0, `m1 `m2 `m3");
        list.add("store", Void, &[Pointer, ty], &[VOLATILE, ALIGN], "store `m0 `t1, `t0, `m1");
    }
}

fn bulk(list: &mut Catalogue) {
    let choices: &[Choice] = &[&["2", "0", "1", "4"], NOUNDEF, &["", "nonnull"]];
    let call = |types| format!("call void @llvm.`o.{types}.i64(ptr `m1 `m2 `v0, `t1, i64 `m0, i1 false)");
    list.add("memcpy, memmove", Void, &[Pointer, Pointer], choices, &call("p0.p0"));
    list.add("memset", Void, &[Pointer, BYTE], choices, &call("p0"));
}

fn allocation(list: &mut Catalogue) {
    list.add("alloca", Pointer, &[], &[], "`r = alloca [4 x i8], align 4");
    let scoped = "`r = alloca [4 x i8], align 4\ncall void @llvm.lifetime.start.p0(ptr `r)\n`b0
        call void @llvm.lifetime.end.p0(ptr `r)";
    list.add("lifetime", Pointer, &[], &[], scoped);
    list.malloc();
    list.add("free", Void, &[Pointer], &[], "call void @free(`t0)");
}

fn calls(list: &mut Catalogue) {
    let choices: &[Choice] = &[NOUNDEF, &["", "range(i8 0, 4)"], NOUNDEF, &["", "nounwind"], &["", "tail"]];
    let call = "`m0 `m1 i8 @opaque(`t0, i8 `m2 `v1) `m3";
    list.add("call", BYTE, &[Pointer, BYTE], choices, &format!("`r = `m4 call {call}"));
    let invoke = format!(
        "`r = invoke {call} to label %next.`i unwind label %pad.`i\npad.`i:\n%thrown.`i = landingpad {{ptr, i32}} cleanup
        `b0\nresume {{ptr, i32}} %thrown.`i\nnext.`i:"
    );
    list.add("invoke", BYTE, &[Pointer, BYTE], &choices[..4], &invoke);
    list.add("preemptible, weak, local", Void, &[], &[], "call void @`o()");
}

/// `explore`'s model of IR has no `seq_cst` accesses.
fn atomics(list: &mut Catalogue) {
    const ANY: Choice = &["monotonic", "acquire", "release", "acq_rel"];
    let (reading, writing): (Choice, Choice) =
        (&["acquire", "monotonic", "unordered"], &["release", "monotonic", "unordered"]);
    let promise: Choice = &["", "", "", "", ", !noundef !{}", ", !range !{i8 0, i8 4}"];
    let load = "`r = load atomic `m0 i8, `t0 `m1, align 1 `m2";
    list.add("load atomic", BYTE, &[Pointer], &[VOLATILE, reading, promise], load);
    list.add("store atomic", Void, &[Pointer, BYTE], &[VOLATILE, writing], "store atomic `m0 `t1, `t0 `m1, align 1");
    let updates = "atomicrmw xchg, atomicrmw add, atomicrmw or, atomicrmw and, atomicrmw umax";
    list.add(updates, BYTE, &[Pointer, BYTE], &[VOLATILE, ANY], "`r = atomicrmw `m0 `p `t0, `t1 `m1");
    let choices: &[Choice] = &[&["", "weak"], ANY, &["monotonic", "acquire"]];
    list.add("cmpxchg", Flagged, &[Pointer, BYTE, BYTE], choices, "`r = cmpxchg `m0 `t0, `t1, `t2 `m1 `m2");
    list.add("fence", Void, &[], &[&["acquire", "release", "acq_rel", "seq_cst"]], "fence `M");
    list.add("fence callee", Void, &[], &[&["release", "acquire"]], "call void @`m0()");
}

fn glue(list: &mut Catalogue) {
    list.fields();
    list.malloc();
    list.binary("add", BYTE, BYTE, &[]);
    list.binary("icmp eq", BOOL, BYTE, &[]);
    list.cast("trunc", WORD, BYTE, &[]);
    [BYTE, WORD].into_iter().for_each(|ty| list.cast("trunc", ty, BOOL, &[]));
    list.select(BOOL, BYTE, &[]);
    [Void, BYTE, WORD].into_iter().for_each(|ty| list.two_way(ty));
}

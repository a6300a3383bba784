//! LLVM's text for functions and modules.
//!
//! | Hole in a template | Stands for |
//! | --- | --- |
//! | `` `r ``, `` `i `` | The result's register; the instruction's number, which keeps labels apart |
//! | `` `t0 ``, `` `v0 `` | An operand with its type, and without |
//! | `` `m0 ``, `` `M `` | One mark, and all of them |
//! | `` `b0 ``, `` `y0 `` | A block's instructions, and its result |

use super::syntax::*;

const PRELUDE: &str = r#"target triple = "x86_64-unknown-linux-gnu"
@slot = global ptr null
declare i8 @opaque(ptr, i8)
declare noalias ptr @malloc(i64) nounwind willreturn allockind("alloc,uninitialized") allocsize(0) "alloc-family"="malloc"
declare void @free(ptr allocptr) nounwind willreturn allockind("free") "alloc-family"="malloc"
declare i32 @__gxx_personality_v0(...)
define void @preemptible() noinline nounwind { ret void }
define weak void @weak() noinline nounwind { ret void }
define dso_local void @local() noinline nounwind { ret void }
define internal void @release() noinline nounwind willreturn { fence release ret void }
define internal void @acquire() noinline nounwind willreturn { fence acquire ret void }
!llvm.module.flags = !{!0, !1}
!0 = !{i32 8, !"PIC Level", i32 2}
!1 = !{i32 2, !"Debug Info Version", i32 3}
"#;

const DEBUG_INFO: &str = r#"!llvm.dbg.cu = !{!2}
!2 = distinct !DICompileUnit(language: DW_LANG_C11, file: !3, emissionKind: LineTablesOnly)
!3 = !DIFile(filename: "pair.c", directory: ".")
!4 = !DISubroutineType(types: !{})
"#;

pub fn name(seed: u64) -> String {
    format!("f{seed}")
}

/// Each function comes with its seed.
pub fn module<'a>(functions: impl IntoIterator<Item = (u64, &'a Function)>, has_debug_info: bool) -> String {
    let mut text = [PRELUDE, if has_debug_info { DEBUG_INFO } else { "" }].concat();
    for (index, (name, size)) in GLOBALS.iter().enumerate() {
        let (kind, value) = if index == TABLE.0 { ("constant", u16::from_le_bytes(TABLE.1)) } else { ("global", 0) };
        text += &format!("@{name} = {kind} i{} {value}, align 4\n", 8 * size);
    }
    for (index, (seed, it)) in functions.into_iter().enumerate() {
        text += &function(&name(seed), it, has_debug_info.then_some(10 + index));
    }
    text
}

/// `subprogram` is a free number for a node of debug info.
pub fn function(name: &str, function: &Function, subprogram: Option<usize>) -> String {
    let Function { parameters, result: (result, marks), attributes, body } = function;
    let parameter = |(index, (ty, marks)): (usize, &(Type, Marks))| format!("{ty} {} %a{index}", marks.join(" "));
    let parameters: Vec<_> = parameters.iter().enumerate().map(parameter).collect();
    let code = format!("{}\nret {}", block(body), body.result.map_or("void".into(), typed));
    let personality = if code.contains("invoke") { "personality ptr @__gxx_personality_v0" } else { "" };
    let (marks, parameters, attributes) = (marks.join(" "), parameters.join(", "), attributes.join(" "));
    let scope = subprogram.map(|node| format!("!dbg !{node}")).unwrap_or_default();
    let mut text =
        tidy(&format!("define {marks} {result} @{name}({parameters}) {attributes} {personality} {scope} {{"));
    for (number, line) in code.lines().map(tidy).filter(|line| !line.is_empty()).enumerate() {
        text += &match subprogram {
            _ if line.ends_with(':') => format!("\n{line}"),
            Some(node) => format!("\n  {line}, !dbg !DILocation(line: {}, scope: !{node})", number + 1),
            None => format!("\n  {line}"),
        };
    }
    let details = "file: !3, type: !4, spFlags: DISPFlagDefinition, unit: !2";
    let node = subprogram.map(|node| format!("!{node} = distinct !DISubprogram(name: \"{name}\", {details})\n"));
    format!("\n{text}\n}}\n{}", node.unwrap_or_default())
}

/// Closes the gaps that empty marks leave.
fn tidy(line: &str) -> String {
    line.split_whitespace().collect::<Vec<_>>().join(" ").replace(" ,", ",")
}

fn block(block: &Block) -> String {
    block.instructions.iter().map(|it| instruction(it) + "\n").collect()
}

fn instruction(Instruction { id, form, operands, marks, blocks }: &Instruction) -> String {
    let mut pieces = form.template.split('`');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let index = || usize::from(piece.as_bytes()[1] - b'0');
        let (filling, length) = match &piece[..1] {
            "r" => (format!("%v{id}"), 1),
            "i" => (id.to_string(), 1),
            "M" => (marks.join(" "), 1),
            "m" => (marks[index()].into(), 2),
            "t" => (typed(operands[index()]), 2),
            "v" => (bare(operands[index()]), 2),
            "b" => (block(&blocks[index()]), 2),
            "y" => (bare(blocks[index()].result.expect("a phi's blocks have results")), 2),
            hole => unreachable!("no template has the hole {hole}"),
        };
        text += &(filling + &piece[length..]);
    }
    text
}

pub fn typed(operand: Operand) -> String {
    format!("{} {}", operand.ty(), bare(operand))
}

fn bare(operand: Operand) -> String {
    match operand {
        Operand::Register(_, id) => format!("%v{id}"),
        Operand::Parameter(_, index) => format!("%a{index}"),
        Operand::Undef(_) => "undef".into(),
        Operand::Poison(_) => "poison".into(),
        Operand::Global(index, 0) => format!("@{}", GLOBALS[index].0),
        Operand::Global(index, offset) => format!("getelementptr (i8, ptr @{}, i64 {offset})", GLOBALS[index].0),
        Operand::Constant(Type::Pointer, _) => "null".into(),
        Operand::Constant(Type::Float | Type::Double, bits) => format!("0x{bits:016X}"),
        Operand::Constant(Type::Vector(width), bits) => format!("<i{width} {}, i{width} {}>", bits & 255, bits >> 8),
        Operand::Constant(Type::Flagged, bits) => format!("{{i8 {}, i1 {}}}", bits & 255, bits >> 8),
        Operand::Constant(_, bits) => bits.to_string(),
    }
}

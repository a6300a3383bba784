//! The exact order of accesses: load buffering, and the reorderings that `llc` makes if it is not held back.

use crate::machine::{LL_SC, LSE, Machine, POWER_BE, POWER_LE};
use crate::support::{AARCH64, Scratch, expectations, read_testdata};

/// Compares each function of a file with the outline in its `; KEY:` comment.
pub fn assert_outlines(file: &str, key: &str, machine: Machine, options: &str) {
    let code = read_testdata(file);
    let scratch = Scratch::lowered(machine.0, &code, options);
    let functions = machine.compile(&scratch, if key == "unlowered" { "in.ll" } else { "out.ll" });
    let expected: Vec<_> =
        expectations(&code, key).into_iter().map(|(name, outline)| (name, outline.to_owned())).collect();
    let actual = expected.iter().map(|&(name, _)| (name, functions[name].outline()));
    let wrong: Vec<_> = actual.filter(|actual| !expected.contains(actual)).collect();
    assert!(!expected.is_empty() && wrong.is_empty(), "{file}, {key}, {machine:?}: found {wrong:#?}");
}

#[test]
fn load_buffering_shapes_keep_their_order() {
    for (key, machines) in [("armv8", [LL_SC, LSE]), ("power", [POWER_LE, POWER_BE])] {
        for machine in machines {
            assert_outlines("load-buffering.ll", key, machine, "");
            assert_outlines("load-buffering.ll", &format!("{key} strong"), machine, "--stores strong");
        }
    }
}

#[test]
fn llc_reorders_unlowered_code() {
    assert_outlines("code-generator.ll", "unlowered", LSE, "");
}

#[test]
fn llc_keeps_the_order_of_lowered_code() {
    assert_outlines("code-generator.ll", "release", LSE, "");
    assert_outlines("code-generator.ll", "strong", LSE, "--stores strong");
}

#[test]
fn compiler_barriers_go_only_where_accesses_could_be_paired() {
    let code = read_testdata("load-buffering.ll");
    for options in ["", "--stores strong"] {
        assert!(!Scratch::lowered(AARCH64, &code, options).read("out.ll").contains(" asm "));
        assert!(
            !Scratch::lowered(POWER_LE.0, &read_testdata("code-generator.ll"), options).read("out.ll").contains("\"\"")
        );
    }
}

/// Random runs of plain accesses around atomic writes. Each access has its own offset, which names it in the assembly.
#[test]
fn no_access_crosses_a_write_in_random_code() {
    let mut seed = 0x5e90_u64;
    let mut random = |bound: usize| {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (seed >> 33) as usize % bound
    };
    let (mut code, mut programs) = ("declare void @use(...)\n".to_owned(), Vec::new());
    for number in 0..300 {
        let mut slots: Vec<usize> = (0..7).collect();
        let program: Vec<_> = (0..7).map(|_| (b"lllsswr"[random(7)], slots.swap_remove(random(slots.len())))).collect();
        code += &format!("define void @f{number}(ptr %p, ptr noalias %q, i64 %v, i64 %w) {{\n");
        let mut loaded = Vec::new();
        for &(kind, slot) in &program {
            code += &format!("%p{slot} = getelementptr i64, ptr %p, i64 {slot}\n");
            code += &match kind {
                b'l' => format!("%v{slot} = load i64, ptr %p{slot}\n"),
                b's' => format!("store i64 {}, ptr %p{slot}\n", ["%v", "%w", "0"][random(3)]),
                b'w' => format!(
                    "store atomic i8 {slot}, ptr %q {}, align 1\n",
                    ["unordered", "monotonic", "release"][random(3)]
                ),
                _ => format!("atomicrmw xchg ptr %q, i8 1 {}\n", ["monotonic", "acquire", "seq_cst"][random(3)]),
            };
            if kind == b'l' {
                loaded.insert(random(loaded.len() + 1), format!(", i64 %v{slot}"));
            }
        }
        code += &format!("call void (...) @use(ptr %p{})\nret void\n}}\n", loaded.concat());
        programs.push(program);
    }
    let crossings = |scratch: &Scratch, file| {
        let functions = LSE.compile(scratch, file);
        let crosses = |(number, program): &(usize, &Vec<(u8, usize)>)| {
            let compiled = &functions[&format!("f{number}")].0;
            let writes: Vec<_> = (0..compiled.len()).filter(|&at| compiled[at].is("strb|stlrb|swp")).collect();
            let position = |slot: usize| {
                let covers = |text: &str, width| {
                    let Some((_, offset)) = text.split_once("[x0") else { return false };
                    let first = offset.trim_matches([',', ' ', '#', ']']).parse().unwrap_or(0) / 8;
                    (first..first + width).contains(&slot)
                };
                let width = |at: usize| if compiled[at].is("ldp|stp|str q|stur q") { 2 } else { 1 };
                (0..compiled.len())
                    .find(|&at| covers(&compiled[at].0, width(at)))
                    .unwrap_or_else(|| panic!("{compiled:?}"))
            };
            let atomics = program.iter().enumerate().filter(|(_, (kind, _))| b"wr".contains(kind));
            assert_eq!(atomics.clone().count(), writes.len());
            atomics.zip(writes).any(|((index, &(atomic, _)), write)| {
                program[..index].iter().any(|&(kind, slot)| kind == b'l' && position(slot) > write)
                    || program[index..]
                        .iter()
                        .any(|&(kind, slot)| atomic == b'r' && kind == b's' && position(slot) < write)
            })
        };
        programs.iter().enumerate().filter(crosses).map(|(number, _)| number).collect::<Vec<_>>()
    };
    for options in ["", "--stores strong"] {
        let scratch = Scratch::lowered(AARCH64, &code, options);
        assert!(!crossings(&scratch, "in.ll").is_empty(), "the programs provoke no reordering");
        assert_eq!(crossings(&scratch, "out.ll"), [0; 0], "{options}");
    }
}

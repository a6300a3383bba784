//! Input that cannot be used ends with status 2 and one message that names the file and the cause.

use crate::support::{Folder, SAMPLE, assert_one_error, fixture, large_module};

#[track_caller]
fn refuse(name: &str, bytes: impl AsRef<[u8]>, parts: &[&str]) {
    let folder = Folder::new();
    folder.write(name, bytes);
    folder.refuse(&format!("seqopt {name} -o out.ll"), &[&[name], parts].concat());
}

/// `first`, and then `link(n, n - 1)` up to `length`.
fn chain(first: &str, length: usize, link: fn(usize, usize) -> String) -> String {
    (1..=length).fold(format!("{first}\n"), |text, n| text + &link(n, n - 1) + "\n")
}

fn nested_array(depth: usize) -> String {
    format!("@g = global {}i8{} zeroinitializer\n", "[1 x ".repeat(depth), "]".repeat(depth))
}

#[test]
fn other_kinds_of_file_are_named() {
    refuse("a.c", "// A program.\nlong f(void) { return 0; }\n", &["C or C++ source", "clang -S -emit-llvm"]);
    refuse("a.ll", "#include <stdio.h>\n", &["C or C++ source"]);
    refuse("a.rs", "fn main() {}\n", &["--emit=llvm-ir"]);
    refuse("a.s", "\t.text\nf:\n\tret\n", &["assembly"]);
    refuse("a.o", b"\x7FELF\x02\x01\x01\0\0", &["object file"]);
    refuse("a.ll", b"\x1F\x8B\x08\0", &["gzip"]);
    refuse("a.ll", "{\"format\": 1}", &["JSON"]);
    refuse("a.ll", "C MP\n{}\n", &["seqopt explore"]);
    refuse("a.ll", format!("```llvm\n{SAMPLE}```\n"), &["Markdown"]);
    refuse("a.ll", [0; 100], &["binary data"]);
}

#[test]
fn text_that_llvm_refuses_gets_a_likely_cause() {
    let removed = "@a = global i8 0\n@g = global i64 udiv (i64 ptrtoint (ptr @a to i64), i64 3)\n";
    refuse("a.ll", removed, &["a.ll:2:17: ", "older LLVM", "bitcode"]);
    refuse("a.ll", format!("{removed}!0 = !{{!\"Debian clang version 14.0.6\"}}"), &["from LLVM 14", "bitcode"]);
    refuse("a.ll", "declare novel void @f()\n!0 = !{!\"clang version 24.1.0\"}", &["from LLVM 24", "22 and older"]);
    refuse("a.ll", &SAMPLE[..SAMPLE.find("  ret").unwrap()], &["cut short"]);
    refuse("a.ll", SAMPLE.replace("  ret", "\u{A0} ret"), &["a.ll:16:1: ", "no-break space"]);
    refuse("a.ll", SAMPLE.replace("\"sample.c\"", "“sample.c”"), &["a.ll:2:", "typographic quote"]);
    refuse("a.ll", SAMPLE.replace("@text", "@téxt"), &["a.ll:9:", "needs quotes"]);
    refuse("a.ll", SAMPLE.replace("define", "\x1B[32mdefine\x1B[0m"), &["a.ll:11:1: ", "colour codes"]);
    refuse("a.ll", b"\xFF\xFE;\0\n\0;", &["line 2 is not valid UTF-16"]);
    refuse("a.ll", format!("@g = global {} 0", "x".repeat(100_000)), &["a.ll:1:13: expected type"]);
}

#[test]
fn the_verifier_gives_its_first_fault_with_a_line() {
    let function = |name, operand| {
        format!(
            "define i32 @{name}(i32 %{operand}) {{\n  %a = add i32 %b, 1\n  %{name} = add i32 1, 1\n  ret i32 %a\n}}\n"
        )
    };
    // The quoted instruction also stands in the function that is fine.
    refuse("a.ll", function("f", "b") + &function("b", "c"), &["a.ll:8: ", "does not dominate all uses"]);
    refuse("a.ll", "\n@g = common global i32 1\n", &["a.ll:2: ", "must have a zero initializer"]);
    let faults = chain("", 500, |n, _| format!("define void @f{n}() {{\n  %a = add i32 %a, 1\n  ret void\n}}"));
    refuse("a.ll", faults, &["a.ll:3: ", "Only PHI nodes"]);
}

#[test]
fn what_is_no_file_of_a_usable_size_is_refused() {
    let folder = Folder::new();
    folder.succeed("mkdir folder && truncate -s 1025M huge.ll");
    folder.refuse("seqopt folder -o out.ll", &["folder: cannot read it: Is a directory"]);
    folder.refuse("seqopt huge.ll -o out.ll", &["huge.ll", "limit of 1 GiB"]);
    folder.refuse("seqopt /dev/zero -o out.ll", &["/dev/zero", "zero bytes"]);
    folder.refuse("yes '; more' | seqopt -o out.ll", &["<stdin>", "limit of 1 GiB"]);
}

#[test]
fn deep_nesting_is_refused() {
    const DEEP: usize = 200_000;
    refuse("a.ll", nested_array(DEEP), &["a.ll:1: brackets nest deeper than the limit of 2000"]);
    refuse("a.ll", format!("\n!0 = {}{}", "!{".repeat(DEEP), "}".repeat(DEEP)), &["a.ll:2: brackets nest"]);
    let types = chain("%t0 = type { i8 }", 5_000, |n, inner| format!("%t{n} = type {{ i8, %t{inner} }}"));
    refuse("a.ll", types, &["a.ll:2002: named types nest"]);
    let outermost_first = chain("", 5_000, |n, outer| format!("%\"{outer} =\" = type <{{ [2 x %\"{n} =\"] }}>"));
    refuse("a.ll", outermost_first, &["a.ll:2: named types nest"]);
    let aliases = chain("@a0 = global i8 0", 5_000, |n, inner| format!("@a{n} = internal alias i8, ptr @a{inner}"));
    refuse("a.ll", aliases, &["a.ll:2002: aliases nest"]);

    let folder = Folder::new();
    folder.write("a.ll", nested_array(2_500));
    folder.succeed("opt-22 a.ll -o a.bc");
    folder.refuse("seqopt a.bc", &["a.bc: types nest deeper"]);
}

#[test]
fn nesting_within_the_limits_is_accepted() {
    let folder = Folder::new();
    let through_pointers = chain("%t0 = type { i8 }", 5_000, |n, inner| format!("%t{n} = type {{ %t{inner}* }}"));
    let brackets = "(".repeat(5_000);
    folder.write("in.ll", format!("{}{through_pointers}; {brackets}\n!0 = !{{!\"{brackets}\"}}", nested_array(2_000)));
    folder.succeed("seqopt in.ll -o out.ll --target none && seqopt check in.ll out.ll");
}

#[test]
fn a_chain_of_metadata_is_bounded_by_the_stack() {
    let folder = Folder::new();
    folder.write("in.ll", chain("!all = !{!100000}\n!0 = !{}", 100_000, |n, inner| format!("!{n} = !{{!{inner}}}")));
    folder.refuse("ulimit -s 2048; seqopt in.ll -o out.ll --target none", &["in.ll", "nest deeper", "stack"]);
    folder.succeed("ulimit -S -s 2048; seqopt in.ll -o out.ll --target none");
}

#[test]
fn memory_for_reading_is_bounded() {
    let huge = |n, _| format!("@g{n} = global <40000000 x i64> splat (i64 {n})");
    refuse("a.ll", chain("", 100, huge), &["more memory than the limit"]);
}

#[test]
fn truncated_bitcode_is_refused() {
    let bitcode = fixture("clang-14.bc");
    for length in [4, 5, 8, 64, 1001, bitcode.len() / 8 * 4] {
        refuse("a.bc", &bitcode[..length], &["truncated"]);
    }
}

#[test]
fn damaged_bitcode_never_crashes() {
    let (folder, bitcode) = (Folder::new(), fixture("clang-14.bc"));
    let mut sudden_ends = 0;
    for offset in (4..bitcode.len()).step_by(23) {
        let mut damaged = bitcode.clone();
        damaged[offset] ^= 1 << (offset % 8);
        folder.write("a.bc", damaged);
        let mut run = folder.run("seqopt a.bc -o /dev/null");
        if run.status != 0 {
            run.stderr = run.stderr.split_inclusive('\n').filter(|line| !line.starts_with("seqopt: warning")).collect();
            assert_one_error(&run, &["a.bc"]);
            sudden_ends += usize::from(run.stderr.contains("LLVM cannot read it"));
        }
    }
    assert!(sudden_ends > 0, "no damage reached a crash in LLVM's reader");
}

#[test]
fn every_subcommand_reads_through_the_same_guards() {
    let folder = Folder::new();
    folder.write("deep.ll", nested_array(200_000));
    folder.write("cut.bc", &fixture("clang-14.bc")[..1000]);
    folder.succeed("seqopt in.ll -o out.ll");
    for command in ["check {} out.ll", "validate in.ll {}", "explore {} --model sc --threads f"] {
        for (name, cause) in [("deep.ll", "nest deeper"), ("cut.bc", "truncated"), (".", "Is a directory")] {
            folder.refuse(&format!("seqopt {}", command.replace("{}", name)), &[name, cause]);
        }
    }
}

#[test]
fn the_number_of_steps_is_bounded() {
    let (folder, passes) = (Folder::new(), ["dse"; 64].join(","));
    folder.succeed(&format!("seqopt in.ll -o out.ll --passes {passes} && seqopt check in.ll out.ll"));
    let run = folder.run(&format!("seqopt in.ll --passes slf,{passes}"));
    assert!(run.status == 2 && run.stderr.contains("at most 64 passes"), "{run:?}");

    let mut certificate: serde_json::Value = serde_json::from_str(&folder.read("out.ll.cert.json")).unwrap();
    for list in ["/steps", "/options/passes"] {
        let list = certificate.pointer_mut(list).unwrap().as_array_mut().unwrap();
        list.insert(0, list[0].clone());
    }
    folder.write("out.ll.cert.json", certificate.to_string());
    let run = folder.run("seqopt check in.ll out.ll");
    assert!(run.status == 1 && run.stderr.contains("more steps than a run can have"), "{run:?}");
}

#[test]
fn a_panic_is_one_message_without_a_backtrace() {
    let folder = Folder::new();
    folder.write("in.ll", large_module(100));
    // No thread can start with such a stack, and the thread pool panics.
    folder.refuse("RUST_MIN_STACK=9999999999999999 seqopt in.ll -o out.ll", &["in.ll: internal error at "]);
}

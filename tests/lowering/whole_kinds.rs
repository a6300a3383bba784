//! Protections that must hold for every operation, width and use. `audit` finds the fault before lowering, and not after.

use serde_json::Value;

use crate::support::{PPC64, PPC64LE, SEQOPT, Scratch, X86_64};

const POWER: [(&str, &str); 3] = [(PPC64LE, "-mcpu=pwr9"), (PPC64LE, "-O0"), (PPC64, "-mcpu=pwr7")];

/// The functions that `audit` does not call clean.
fn faulty(scratch: &Scratch, arguments: &str) -> Vec<String> {
    let run = scratch.run(SEQOPT, &format!("audit --json {arguments}"));
    let report: Value = serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{run:?}"));
    let others = report["functions"].as_array().unwrap().iter().filter(|function| function["verdict"] != "clean");
    others.map(|function| function["name"].as_str().unwrap().to_owned()).collect()
}

const EXTREMES: [&str; 4] = ["min", "max", "umin", "umax"];
const WIDTHS: [u32; 4] = [8, 16, 32, 64];

fn extremes(orders: &[&str]) -> String {
    let mut code = String::new();
    for (operation, bits) in EXTREMES.into_iter().flat_map(|operation| WIDTHS.map(|bits| (operation, bits))) {
        for order in orders {
            code += &format!(
                "define i{bits} @{operation}{bits}_{order}(ptr %p, i{bits} %v) {{
                   %old = atomicrmw {operation} ptr %p, i{bits} %v {order}
                   ret i{bits} %old
                 }}\n"
            );
        }
    }
    code
}

#[test]
fn on_power_a_minimum_or_maximum_always_writes() {
    let code = extremes(&["monotonic", "acquire", "release", "acq_rel", "seq_cst"]);
    for (triple, flags) in POWER {
        assert_eq!(faulty(&Scratch::new(triple, &code), &format!("in.ll -- {flags}")).len(), 80, "{flags}");
        for mode in ["--stores release", "--stores strong"] {
            let scratch = Scratch::lowered(triple, &code, mode);
            assert_eq!(faulty(&scratch, &format!("--in-order out.ll -- {flags}")), [""; 0], "{flags} {mode}");
        }
    }
}

#[test]
fn the_loop_for_a_minimum_or_maximum_computes_it() {
    let scratch = Scratch::lowered(PPC64LE, &extremes(&["release"]), "");
    let mut program = "#include <stdint.h>\nint main(void) {\n".to_owned();
    for (operation, bits) in EXTREMES.into_iter().flat_map(|operation| WIDTHS.map(|bits| (operation, bits))) {
        let ty = format!("{}int{bits}_t", if operation.starts_with('u') { "u" } else { "" });
        let (name, test) = (format!("{operation}{bits}_release"), if operation.ends_with("min") { "<" } else { ">" });
        program += &format!(
            "{ty} {name}({ty} *, {ty});
             for (int a = -2; a < 3; a++) for (int b = -2; b < 3; b++) {{
               {ty} x = a, y = b, cell = x;
               volatile uint64_t old = (uint{bits}_t){name}(&cell, y);
               if (({ty})old != x || cell != (x {test} y ? x : y)) return 1;
             }}\n"
        );
    }
    scratch.write("main.c", program + "}\n");
    scratch.succeed("llc-22", "out.ll -filetype=obj -o out.o");
    scratch.succeed("clang-22", &format!("--target={PPC64LE} -static -fuse-ld=lld-22 main.c out.o -o program"));
    scratch.succeed("qemu-ppc64le", "./program");
}

#[test]
fn on_power_a_load_that_a_write_waits_for_is_made_once() {
    let branch = "%stop = icmp eq T %v, 3\nbr i1 %stop, label %early, label %go\nearly:\nret double 0.0\ngo:";
    let mut code = String::new();
    for (bits, conversion) in WIDTHS.into_iter().flat_map(|bits| [(bits, "uitofp"), (bits, "sitofp")]) {
        for (name, test) in [("fake", ""), ("real", branch)] {
            let function = format!(
                "define double @{name}_{conversion}{bits}(ptr %p, ptr %done) {{
                   fence acquire
                   %v = load T, ptr %p, align 8
                   %result = {conversion} T %v to double
                   {test}
                   store atomic i32 1, ptr %done monotonic, align 4
                   ret double %result
                 }}\n"
            );
            code += &function.replace('T', &format!("i{bits}"));
        }
    }
    for (triple, flags) in [POWER[0], POWER[2]] {
        let (scratch, audit) = (Scratch::lowered(triple, &code, ""), format!("--in-order out.ll -- {flags}"));
        let output = scratch.read("out.ll");
        assert_eq!((output.matches("monotonic").count(), faulty(&scratch, &audit).len()), (16, 0), "{flags}");
        // The same without the protection.
        let unhidden = |line: &str| match line.split_once("call ").filter(|_| line.contains("=r,0")) {
            Some((result, call)) => format!("{result}freeze {}\n", call.split(['(', ')']).nth(1).unwrap()),
            None => format!("{line}\n"),
        };
        let plain: String = output.lines().map(unhidden).collect();
        scratch.write("out.ll", plain.replace("freeze i", "or i").replace(" %v\n", " %v, 0\n"));
        assert_eq!(faulty(&scratch, &audit).len(), 8, "{flags}");
    }
}

#[test]
fn with_avx_a_wide_atomic_is_not_split() {
    let mut code = String::new();
    for (number, ty) in ["i128", "fp128"].into_iter().enumerate() {
        for (name, load, store) in [
            ("load", "load atomic T, ptr %p acquire", "store T %v, ptr %q"),
            ("store", "load T, ptr %p", "store atomic T %v, ptr %q release"),
            ("both", "load atomic T, ptr %p monotonic", "store atomic T %v, ptr %q monotonic"),
        ] {
            let function = format!(
                "define void @{name}{number}(ptr noalias %p, ptr noalias %q, i64 %tag, i1 %is_new) {{
                   br i1 %is_new, label %mark, label %copy
                 mark:
                   store i64 %tag, ptr %p, align 16
                   br label %copy
                 copy:
                   %v = {load}, align 16
                   {store}, align 16
                   ret void
                 }}\n"
            );
            code += &function.replace('T', ty);
        }
    }
    let scratch = Scratch::lowered(X86_64, &code, "");
    assert_eq!(faulty(&scratch, "in.ll -- -mcpu=haswell").len(), 6);
    assert_eq!(faulty(&scratch, "--in-order out.ll -- -mcpu=haswell"), [""; 0]);
}

#[test]
fn an_or_whose_operand_folds_to_zero_is_still_made() {
    let operands = ["zext i32 0 to i64", "shl i64 0, 3", "and i64 %n, 0", "sub i64 %n, %n", "load i64, ptr %zero"];
    let function = |(number, operand)| {
        format!(
            "define void @f{number}(ptr %p, ptr %zero, i64 %n) {{
               store i64 0, ptr %zero
               %bits = {operand}
               atomicrmw or ptr %p, i64 %bits acq_rel
               ret void
             }}\n"
        )
    };
    let scratch = Scratch::lowered(X86_64, &operands.into_iter().enumerate().map(function).collect::<String>(), "");
    assert_eq!(faulty(&scratch, "in.ll").len(), operands.len());
    assert_eq!(faulty(&scratch, "--in-order out.ll"), [""; 0]);
}

const RELEASE: &str = "store atomic i32 1, ptr %flag release, align 4";
const STORE_FENCE: &str = "call void @llvm.x86.sse.sfence()";

/// Whether the store keeps its hint, and how many barriers are added. `inside` is in its loop, if it has one. `after`
/// follows that in an outer loop, and `elsewhere` is the body of `@other`.
fn streaming(ty: &str, inside: Option<&str>, after: &str, elsewhere: &str) -> (bool, usize) {
    let latch = |label, exit| match inside {
        Some(_) => {
            format!("%more_{label} = load volatile i1, ptr %flag\nbr i1 %more_{label}, label %{label}, label %{exit}")
        }
        None => format!("br label %{exit}"),
    };
    let code = format!(
        "declare void @unknown()
         define void @other(ptr %flag) noinline {{
           {elsewhere}
           ret void
         }}
         define void @f(ptr %data, ptr %flag, {ty} %v) {{
           br label %fill
         fill:
           store {ty} %v, ptr %data, align 32, !nontemporal !{{i32 1}}
           {}
           {}
         row:
           {after}
           {}
         done:
           ret void
         }}",
        inside.unwrap_or_default(),
        latch("fill", "row"),
        latch("fill", "done").replace("%more_", "%rows_"),
    );
    let scratch = Scratch::lowered(X86_64, &code, "");
    assert_eq!(faulty(&scratch, "--in-order out.ll -- -mcpu=haswell"), [""; 0], "{code}");
    let output = scratch.function("f");
    (output.contains("!nontemporal"), output.matches("\"sfence\"").count())
}

#[test]
fn no_release_can_pass_a_streaming_store() {
    let (fenced, call) = (format!("{STORE_FENCE}\n{RELEASE}"), "call void @other(ptr %flag)");
    for ty in ["i32", "<8 x float>"] {
        // The caller or a callee may release too.
        for (after, elsewhere) in [
            (RELEASE, STORE_FENCE),
            ("fence release", ""),
            (call, RELEASE),
            ("call void @unknown()", RELEASE),
            ("", RELEASE),
        ] {
            assert_eq!(streaming(ty, None, after, elsewhere), (false, 0), "{after}");
            assert_eq!(streaming(ty, Some(""), after, elsewhere), (true, 1), "{after}");
        }
        assert_eq!(streaming(ty, Some(RELEASE), &fenced, ""), (false, 0));
        for barrier in [&fenced, "fence seq_cst", "atomicrmw add ptr %flag, i32 1 release"] {
            assert_eq!(streaming(ty, Some(""), barrier, RELEASE), (true, 0), "{barrier}");
        }
    }
}

#[test]
fn code_that_fences_its_streaming_stores_or_never_releases_pays_nothing() {
    for elsewhere in ["", &format!("{STORE_FENCE}\n{RELEASE}")] {
        for (inside, after) in
            [(None, ""), (Some(""), "call void @unknown()"), (Some(""), "call void @other(ptr %flag)")]
        {
            assert_eq!(streaming("i32", inside, after, elsewhere), (true, 0), "{after} {elsewhere}");
        }
    }
}

//! A lowered multi-threaded program still works. QEMU says nothing of how real cores order it.

use crate::support::{AARCH64, PPC64LE, SEQOPT, Scratch, read_testdata};

fn assert_runs(triple: &str, emulator: &str, flags: &str) {
    let scratch = Scratch::new(triple, "");
    scratch.write("threads.c", read_testdata("threads.c"));
    let target = format!("--target={} {flags}", triple.replace("-unknown", ""));
    scratch.succeed("clang-22", &format!("{target} -O2 -S -emit-llvm threads.c -o in.ll"));
    for (stores, mark) in [("release", ".+4"), ("strong", "!seqopt.strong")] {
        scratch.succeed(SEQOPT, &format!("in.ll -o out.ll --strict --stores {stores}"));
        assert!(scratch.read("out.ll").contains(mark));
        scratch.succeed("llc-22", "-O2 -relocation-model=pic -filetype=obj out.ll -o out.o");
        scratch.succeed("clang-22", &format!("{target} -static -fuse-ld=lld-22 -pthread out.o -latomic -o program"));
        let expected =
            "bytes 64 halves 8000 words 8000 wide 8000 8000 real 4000.0 triple 8000 locked 8000 messages 10\n";
        assert_eq!(scratch.succeed("timeout", &format!("120 {emulator} program")).stdout, expected, "{flags} {stores}");
    }
}

#[test]
fn on_aarch64() {
    for flags in ["-mno-outline-atomics", "-moutline-atomics", "-march=armv8.1-a"] {
        assert_runs(AARCH64, "qemu-aarch64", flags);
    }
}

#[test]
fn on_power() {
    assert_runs(PPC64LE, "qemu-ppc64le", "");
}

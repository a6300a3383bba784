//! Compiles the lifter's C++ shim against the LLVM that llvm-sys found.

use std::process::Command;

const SOURCE: &str = "src/lift/shim.cpp";

fn main() {
    let llvm_config = std::env::var_os("DEP_LLVM_22_CONFIG_PATH").expect("llvm-sys names its llvm-config");
    let ask = |question: &str| {
        let answer = Command::new(&llvm_config).arg(question).output().expect("llvm-config runs");
        assert!(answer.status.success(), "llvm-config {question} failed");
        String::from_utf8(answer.stdout).expect("llvm-config answers in UTF-8")
    };
    let mut shim = cc::Build::new();
    // As system headers, LLVM's own raise no warnings.
    shim.cpp(true).file(SOURCE).flag("-isystem").flag(ask("--includedir").trim());
    shim.flags(ask("--cxxflags").split_whitespace().filter(|flag| flag.starts_with("-D") || flag.starts_with("-f")));
    if ask("--assertion-mode").trim() == "OFF" {
        shim.define("NDEBUG", None);
    }
    shim.std("c++17").flag("-fvisibility=hidden").compile("seqopt_judges_shim");
    println!("cargo::rerun-if-changed={SOURCE}");
}

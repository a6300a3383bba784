//! Builds the pass plugin that `watch` carries inside the program, against the LLVM that llvm-sys found.

use std::path::Path;
use std::process::Command;

const SOURCE: &str = "src/watch/recorder.cpp";

fn main() {
    let llvm_config = std::env::var_os("DEP_LLVM_22_CONFIG_PATH").expect("llvm-sys names its llvm-config");
    let ask = |question: &str| {
        let answer = Command::new(&llvm_config).arg(question).output().expect("llvm-config runs");
        assert!(answer.status.success(), "llvm-config {question} failed");
        String::from_utf8(answer.stdout).expect("llvm-config answers in UTF-8")
    };
    let mut compiler = cc::Build::new().cpp(true).std("c++17").debug(false).opt_level(1).get_compiler().to_command();
    // As system headers, LLVM's own raise no warnings. Its symbols come from the compiler that loads the plugin.
    compiler.args(["-shared", "-s", "-fvisibility=hidden", "-isystem", ask("--includedir").trim(), SOURCE, "-o"]);
    compiler.arg(Path::new(&std::env::var_os("OUT_DIR").expect("cargo names a folder")).join("recorder.so"));
    compiler.args(ask("--cxxflags").split_whitespace().filter(|flag| flag.starts_with("-D") || flag.starts_with("-f")));
    compiler.args((ask("--assertion-mode").trim() == "OFF").then_some("-DNDEBUG"));
    assert!(compiler.status().expect("the C++ compiler runs").success(), "{SOURCE} does not compile");
    println!("cargo::rerun-if-changed={SOURCE}");
}

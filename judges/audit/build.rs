//! Builds the probe as a shared library, which the crate embeds. The program that loads it supplies LLVM.

use std::path::Path;
use std::process::Command;

fn main() {
    let llvm_config = std::env::var_os("DEP_LLVM_22_CONFIG_PATH").expect("llvm-sys names its llvm-config");
    let config = |option: &str| {
        let output = Command::new(&llvm_config).arg(option).output().expect("llvm-config runs");
        String::from_utf8_lossy(&output.stdout).trim().to_owned()
    };
    let library = Path::new(&std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")).join("probe.so");
    let mut compiler = cc::Build::new().cpp(true).std("c++17").opt_level(1).debug(false).get_compiler().to_command();
    compiler.args(config("--cxxflags").split(' ').filter(|flag| ["-D", "-f"].iter().any(|it| flag.starts_with(it))));
    compiler.args((config("--assertion-mode") == "OFF").then_some("-DNDEBUG"));
    compiler.args(["-shared", "-s", "-fvisibility=hidden", "-isystem", &config("--includedir"), "probe/probe.cpp"]);
    let status = compiler.arg("-o").arg(library).status().expect("the C++ compiler runs");
    assert!(status.success(), "the probe does not compile");
    println!("cargo::rustc-env=SEQOPT_LLVM_PROGRAMS={}", config("--bindir"));
    println!("cargo::rerun-if-changed=probe");
}

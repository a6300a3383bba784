//! Any bytes as a litmus test: parsing ends without a panic, and what parses becomes a valid module.
#![no_main]

use seqopt::llvm::LlvmModule;
use seqopt_models::litmus::{self, Condition};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let last_line = bytes.trim_ascii_end().rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
    drop(Condition::parse(&String::from_utf8_lossy(last_line)));
    let Ok(test) = litmus::parse(bytes) else { return };
    let mut llvm = LlvmModule::load("test", test.to_llvm("").into_bytes()).expect("a test translates to valid IR");
    test.items(&llvm.lift_with_initializers().module).expect("the module has the test's variables");
});

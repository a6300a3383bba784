//! Any bytes as a certificate: reading and checking end without a panic, and what is accepted can be written back.
#![no_main]

#[path = "../../tests/robustness/mutator.rs"]
#[expect(dead_code, reason = "the mutations are another target's")]
mod mutator;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use seqopt::certificate::{from_json, to_json};
use seqopt::files::{Input, digest};
use seqopt_kernel::ir::Module;

/// The modules in the folder that MODULES names, by their digests.
static MODULES: LazyLock<BTreeMap<String, (String, Module)>> = LazyLock::new(|| {
    seqopt::llvm::configure_process();
    let folder = std::env::var_os("MODULES").expect("MODULES names a folder of modules");
    let module = |entry: std::io::Result<std::fs::DirEntry>| {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        let module = mutator::load(&text).unwrap().lift().module;
        (digest(text.as_bytes()).unwrap(), (text, module))
    };
    std::fs::read_dir(folder).unwrap().map(module).collect()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(input) = (Input { name: "c.json".into(), bytes: bytes.into() }).decoded() else { return };
    let Ok(mut certificate) = from_json(&input.name, &input.bytes) else { return };
    assert_eq!(from_json("again", &to_json(&certificate).unwrap()).unwrap(), certificate);
    // A damaged digest picks another module.
    let (_, (text, module)) =
        MODULES.range(certificate.input_sha256.clone()..).next().or(MODULES.first_key_value()).unwrap();
    if mutator::replay(module, &certificate).is_some() {
        mutator::certify(text, &mut certificate).unwrap();
    }
});

//! The faults that docs/llvm-faults.md lists, and how each shows in a finding.

use serde_json::Value;

pub struct Fault {
    /// Its input on that page.
    pub name: &'static str,
    /// How the triples start that have it.
    triples: &'static [&'static str],
    kind: &'static str,
    /// Each must be in the IR or the instructions of the finding.
    signs: &'static [&'static str],
    /// The flag for `llc` that turns off the pass at fault. The finding must then go.
    pub cure: Option<&'static str>,
}

const ARM: &[&str] = &["aarch64", "arm64"];
const POWER: &[&str] = &["powerpc64"];
const X86: &[&str] = &["x86_64"];

const fn fault(
    name: &'static str,
    triples: &'static [&'static str],
    kind: &'static str,
    signs: &'static [&'static str],
) -> Fault {
    Fault { name, triples, kind, signs, cure: None }
}

const FAULTS: [Fault; 9] = [
    Fault { cure: Some("-aarch64-enable-ldst-opt=false"), ..fault("pairing.c", ARM, "moved", &[]) },
    fault("wide-seq-cst.ll", ARM, "unenforced", &["seq_cst load of 16 bytes", "ldp ", "No full barrier"]),
    fault("failed-exchange.c", POWER, "unenforced", &["cmpxchg", "seq_cst, align", "arx ", "No full barrier"]),
    fault("power-max-skips-store.c", POWER, "missing", &["atomicrmw", "reads and writes nothing"]),
    Fault { cure: Some("-x86-disable-avoid-SFB"), ..fault("wide-load-torn.c", X86, "torn", &["of 16 bytes"]) },
    fault("torn-store.ll", X86, "torn", &["store atomic", "mov"]),
    fault("idle-rmw.ll", X86, "unenforced", &["atomicrmw", "The RMW changes nothing"]),
    fault("streaming.ll", X86, "unenforced", &["movnt"]),
    fault("wide-crossed.ll", X86, "moved", &["atomic", "of 16 bytes", "xmmword"]),
];

pub fn resembled_by(finding: &Value, triple: &str) -> Option<&'static Fault> {
    let text = finding.to_string();
    FAULTS.iter().find(|fault| {
        fault.triples.iter().any(|start| triple.starts_with(start))
            && finding["kind"] == fault.kind
            && fault.signs.iter().all(|sign| text.contains(sign))
    })
}

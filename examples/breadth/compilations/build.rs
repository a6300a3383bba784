//! The ways to compile: a system, a core, a level of optimisation, and options that change the code.

use super::Random;

/// Each way to name a core to clang.
const ARM: &[&str] = &[
    "-mcpu=cortex-a53 -mno-outline-atomics",
    "-march=armv8-a -moutline-atomics",
    "-mcpu=cortex-a76",
    "-mcpu=neoverse-v2",
    "-mcpu=a64fx",
    "-march=armv9.4-a+rcpc3+lse128",
];
const APPLE: &[&str] = &["-mcpu=apple-a7", "-mcpu=apple-m1", "-mcpu=apple-m4"];
const POWER: &[&str] = &["-mcpu=pwr8", "-mcpu=pwr9", "-mcpu=pwr10"];
const X86: &[&str] = &["-march=x86-64", "-march=x86-64-v2", "-march=haswell", "-march=znver4", "-march=sapphirerapids"];

const SYSTEMS: [(usize, (&str, &[&str])); 12] = [
    (6, ("aarch64-unknown-linux-gnu", ARM)),
    (4, ("powerpc64le-unknown-linux-gnu", POWER)),
    (1, ("powerpc64-unknown-linux-gnu", &["-mcpu=pwr7", "-mcpu=pwr9"])),
    (5, ("x86_64-unknown-linux-gnu", X86)),
    (2, ("aarch64-unknown-linux-android28", ARM)),
    (1, ("x86_64-unknown-linux-android30", X86)),
    (2, ("arm64-apple-macosx14.0.0", APPLE)),
    (1, ("x86_64-apple-macosx14.0.0", X86)),
    (1, ("aarch64-pc-windows-msvc", ARM)),
    (1, ("x86_64-pc-windows-msvc", X86)),
    (1, ("aarch64-w64-windows-gnu", ARM)),
    (1, ("x86_64-w64-windows-gnu", X86)),
];

const LEVELS: [(usize, &str); 6] = [(2, "-O0"), (2, "-O1"), (3, "-O2"), (2, "-O3"), (2, "-Os"), (1, "-Oz")];

/// An option, and words that the triple must have.
type Extra = (&'static str, &'static str);

const SANITIZERS: [Extra; 9] = [
    ("-fsanitize=address", ""),
    ("-fsanitize=undefined", ""),
    ("-fsanitize=undefined -fsanitize-trap=all", ""),
    ("-fsanitize=thread", "linux-gnu"),
    ("-fsanitize=memory", "linux-gnu"),
    ("-fsanitize=hwaddress", "aarch64 linux"),
    ("-fsanitize=safe-stack", "x86_64 linux"),
    ("-fsanitize=shadow-call-stack", "aarch64 android"),
    ("-fsanitize=kcfi", "x86_64 linux"),
];
const PROFILING: [Extra; 10] = [
    ("-fprofile-generate", ""),
    ("-fprofile-generate -fprofile-update=atomic", ""),
    ("-fprofile-instr-generate", ""),
    ("--coverage", ""),
    ("-fpseudo-probe-for-profiling", ""),
    ("-finstrument-functions-after-inlining", ""),
    ("-fsanitize-coverage=trace-pc-guard", ""),
    ("-pg", "linux-gnu"),
    ("-fxray-instrument -fxray-instruction-threshold=1", "x86_64 linux-gnu"),
    ("-fpatchable-function-entry=2", "aarch64 linux"),
];
const HARDENING: [Extra; 11] = [
    ("-fno-plt", "linux"),
    ("-fstack-protector-all", ""),
    ("-fno-omit-frame-pointer", ""),
    ("-ftrivial-auto-var-init=zero", ""),
    ("-fstack-clash-protection", "linux"),
    ("-fzero-call-used-regs=used-gpr", "x86_64"),
    ("-fcf-protection", "x86_64"),
    ("-mretpoline", "x86_64 linux"),
    ("-mbranch-protection=standard", "aarch64"),
    ("-mspeculative-load-hardening", "aarch64 linux"),
    ("-mharden-sls=all", "aarch64 linux"),
];
const LLC_FLAGS: [Extra; 6] = [
    ("-function-sections -data-sections", ""),
    ("-emulated-tls", "linux"),
    ("-basic-block-sections=all", "x86_64 linux"),
    ("-code-model=large", "x86_64 linux"),
    ("-code-model=large", "powerpc64"),
    ("-global-isel -global-isel-abort=0", "aarch64"),
];

fn draw_extra(random: &mut Random, chance: usize, extras: &[Extra], triple: &str) -> Option<&'static str> {
    let fits = |(_, words): &Extra| words.split(' ').all(|word| triple.contains(word));
    let fitting: Vec<_> = extras.iter().copied().filter(fits).collect();
    random.percent(chance).then(|| random.pick(&fitting).0)
}

pub struct Build {
    pub triple: &'static str,
    /// All of clang's flags.
    pub clang: String,
    /// The rest reaches `llc` through the IR.
    pub llc: String,
    /// Whether seqopt runs before the audit.
    pub is_lowered: bool,
    pub is_exact: bool,
}

impl Build {
    pub fn draw(random: &mut Random) -> Self {
        let ((triple, cores), level) = (random.weighted(&SYSTEMS), random.weighted(&LEVELS));
        let mut flags = vec![level, random.pick(cores)];
        flags.extend(random.percent(35).then_some("-g"));
        for extras in [&SANITIZERS[..], &PROFILING, &HARDENING] {
            flags.extend(draw_extra(random, 22, extras, triple));
        }
        let is_shared = !triple.contains("windows") && random.percent(40);
        flags.extend(is_shared.then_some("-fPIC"));
        let model = if is_shared || !triple.ends_with("linux-gnu") || random.percent(70) { "pic" } else { "static" };
        let llc_level = if ["-Os", "-Oz"].contains(&level) { "-O2" } else { level };
        Self {
            triple,
            clang: format!("--target={triple} -w {}", flags.join(" ")),
            llc: format!(
                "{llc_level} -relocation-model={model} {}",
                draw_extra(random, 15, &LLC_FLAGS, triple).unwrap_or("")
            ),
            is_lowered: random.percent(50),
            is_exact: random.percent(25),
        }
    }

    pub fn is_for_linux(&self) -> bool {
        self.triple.contains("linux")
    }
}

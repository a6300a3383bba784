//! From a C or C++ source to a module, for the hardware that is asked about.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};
use seqopt_cleanup::children;
use seqopt_kernel::certificate::Target;

const COMPILER: &str = "clang-22";

/// Unoptimised code has every access of the source. The last flag alone only marks where variables begin and end.
const FLAGS: [&str; 7] =
    ["-O0", "-g", "-pthread", "-Xclang", "-disable-O0-optnone", "-Xclang", "-fsanitize-address-use-after-scope"];

pub fn compile(source: &Path, flags: &[OsString], hardware: Option<Target>) -> Result<Vec<u8>> {
    // A name that starts like an option or a response file must stay a name.
    let is_ambiguous = source.as_os_str().as_encoded_bytes().first().is_some_and(|first| b"-@".contains(first));
    let source = if is_ambiguous { Path::new(".").join(source) } else { source.to_owned() };
    let has_target = flags.iter().any(|flag| flag == "-target" || flag.as_encoded_bytes().starts_with(b"--target="));
    let triple = match hardware.filter(|_| !has_target) {
        Some(Target::Armv8) => Some("aarch64-linux-gnu"),
        Some(Target::Power) => Some("powerpc64le-linux-gnu"),
        _ => None,
    };
    let mut target = triple.map(|triple| format!("--target={triple}"));
    let mut output = run(target.as_deref(), flags, &source, target.is_some())?;
    if let Some(triple) = triple.filter(|_| output.is_none()) {
        if lacks_headers(triple, &source)? {
            crate::process::warn(&format!(
                "{}: the headers for {triple} are not installed, so it is compiled for this machine, with its #ifdefs",
                source.display()
            ));
            target = Some("-funsigned-char".into());
        }
        output = run(target.as_deref(), flags, &source, false)?;
    }
    let Some(module) = output else { bail!("{COMPILER} cannot compile it") };
    Ok(module)
}

/// The user's flags come last, so they win. A first try keeps its errors to itself.
fn run(own: Option<&str>, flags: &[OsString], source: &Path, is_first_try: bool) -> Result<Option<Vec<u8>>> {
    let mut command = Command::new(COMPILER);
    command.args(FLAGS).args(own).args(flags).args(["-emit-llvm", "-c", "-o", "-"]).arg(source).stdin(Stdio::null());
    command.stdout(Stdio::piped()).stderr(if is_first_try { Stdio::piped() } else { Stdio::inherit() });
    let output = children::run(&mut command).with_context(|| format!("cannot run {COMPILER}"))?;
    if output.status.success() {
        eprint!("{}", String::from_utf8_lossy(&output.stderr));
    }
    Ok(output.status.success().then_some(output.stdout))
}

fn lacks_headers(triple: &str, source: &Path) -> Result<bool> {
    let is_c = source.extension().is_some_and(|extension| extension == "c" || extension == "i");
    let (language, header) = if is_c { ("c", "pthread.h") } else { ("c++", "cstdlib") };
    let mut command = Command::new(COMPILER);
    command.arg(format!("--target={triple}")).args(["-fsyntax-only", "-include", header, "-x", language, "-"]);
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    Ok(!children::run(&mut command).with_context(|| format!("cannot run {COMPILER}"))?.status.success())
}

//! Runs a code generator with the probe loaded, and gives the assembly that it prints.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};
use seqopt_cleanup::children;
use seqopt_cleanup::temporary::{self, Folder};

const PROBE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/probe.so"));

/// Options of `clang -cc1` that name a file which the real job writes, and which must not be written again.
const SIDE_OUTPUTS: [&str; 7] = [
    "-split-dwarf-output",
    "-stack-usage-file",
    "-opt-record-file",
    "-serialize-diagnostic-file",
    "-diagnostic-log-file",
    "-ftime-trace=",
    "-stats-file=",
];

#[derive(Clone, Debug)]
pub struct Generator {
    program: PathBuf,
    arguments: Vec<OsString>,
    is_clang: bool,
}

impl Generator {
    /// Without a `program`, it is the `llc` of the LLVM that seqopt was built with, or else `llc-22`.
    pub fn llc(program: Option<&Path>, flags: &[OsString]) -> Self {
        let own = Path::new(env!("SEQOPT_LLVM_PROGRAMS")).join("llc");
        let program = program.map_or_else(|| if own.is_file() { own } else { "llc-22".into() }, Path::to_owned);
        Self { program, arguments: flags.to_vec(), is_clang: false }
    }

    /// A `clang -cc1` job that reads IR from standard input, runs no pass over it, and writes an object or assembly.
    pub fn clang_job<'a>(program: &OsStr, arguments: impl IntoIterator<Item = &'a OsStr>) -> Self {
        let arguments = arguments.into_iter().map(|word| if word == "-emit-obj" { "-S".into() } else { word.into() });
        Self { program: program.into(), arguments: arguments.collect(), is_clang: true }
    }

    /// The assembly for `module`, which is text or bitcode, with notes that tie it to the IR.
    pub fn listing(&self, module: &[u8]) -> Result<String> {
        self.run(module, true)
    }

    /// The same without the marks that the probe adds to the IR, to show that they changed nothing.
    pub fn unmarked_listing(&self, module: &[u8]) -> Result<String> {
        self.run(module, false)
    }

    fn run(&self, module: &[u8], marks: bool) -> Result<String> {
        let folder = Folder::new()?;
        let probe = temporary::write_library(folder.path(), "probe.so", PROBE)?;
        let (input, output) = (temporary::write(folder.path(), "module", module)?, folder.path().join("listing.s"));

        let mut command = Command::new(&self.program);
        command.args(&self.arguments).arg("-load").arg(&probe).arg("-o").arg(&output).stdin(File::open(&input)?);
        if self.is_clang {
            command.args(["-w", "-fno-verbose-asm"]).args(self.redirections(&folder.path().join("discarded")));
        } else {
            // With an input of its own among the flags, llc refuses this one instead of ignoring it.
            command.args(["-filetype=asm", "-asm-verbose=false", "-"]);
        }
        if marks {
            command.env_remove("SEQOPT_AUDIT_UNMARKED")
        } else {
            command.env("SEQOPT_AUDIT_UNMARKED", "1")
        };

        let name = self.program.display();
        let ended = children::run(command.stdout(Stdio::null()).stderr(Stdio::piped()))
            .with_context(|| format!("cannot run {name}"))?;
        let complaint = String::from_utf8_lossy(&ended.stderr);
        let is_news =
            |line: &&str| !["PLEASE ", "Stack dump", "0.", "#"].iter().any(|it| line.trim_start().starts_with(it));
        let complaint: Vec<_> = complaint.lines().filter(is_news).take(6).collect();
        if !ended.status.success() {
            temporary::ensure_room(folder.path(), &complaint.concat())?;
            bail!("{name} failed ({}): {}", ended.status, complaint.join("\n"));
        }
        let listing = String::from_utf8(fs::read(&output).unwrap_or_default());
        let listing = listing.unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
        if !listing.contains(";module ") {
            bail!(
                "{name} printed no assembly through the probe; it must be of LLVM 22, and run to the end. {}",
                complaint.join("\n")
            );
        }
        Ok(listing)
    }

    fn redirections(&self, discarded: &Path) -> Vec<OsString> {
        let is_given =
            |option: &&str| self.arguments.iter().any(|word| word.as_encoded_bytes().starts_with(option.as_bytes()));
        let redirect = |option: &str| match option.ends_with('=') {
            true => vec![[option.as_ref(), discarded.as_os_str()].join(OsStr::new(""))],
            false => vec![option.into(), discarded.into()],
        };
        SIDE_OUTPUTS.into_iter().filter(is_given).flat_map(redirect).collect()
    }
}

//! Runs the compiler with the recorder, and reads back its steps.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::{env, fs, io};

use anyhow::{Context, Result, ensure};
use seqopt_cleanup::{children, temporary};

const RECORDER: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/recorder.so"));

/// The recorder is built against this version.
const CLANG: &str = "clang version 22.";

/// One pass's change to one function.
pub struct PassStep {
    pub source: String,
    pub pass: String,
    pub function: String,
    /// Before and after. Of the steps across functions, only inlining has them.
    pub modules: Option<[PathBuf; 2]>,
}

pub struct Recording {
    pub status: ExitStatus,
    /// None if no optimiser has run, as in a link.
    pub steps: Option<Vec<PassStep>>,
}

impl Recording {
    pub fn of(command: &[OsString], folder: &Path) -> Result<Self> {
        let (program, arguments) = command.split_first().context("no compiler is named")?;
        let cannot_run = || format!("{}: cannot run the compiler", program.display());
        // In `ccache clang -c`, a flag must not precede the compiler.
        let (leading, rest) = arguments
            .split_at(arguments.iter().take_while(|word| !matches!(word.as_bytes(), [b'-' | b'@', ..])).count());
        let mut version = Command::new(program);
        version.args(leading).arg("--version").stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null());
        let version = children::run(&mut version).with_context(cannot_run)?;
        ensure!(
            String::from_utf8_lossy(&version.stdout).contains(CLANG),
            "{}: `watch` needs clang 22",
            program.display()
        );
        ensure!(rest.first().is_none_or(|word| word != "-cc1"), "`-cc1` skips clang's driver, which `watch` needs");

        let plugin = temporary::write_library(folder, "recorder.so", RECORDER)?;
        let mut load = OsString::from("-fpass-plugin=");
        load.push(&plugin);
        let mut compiler = Command::new(program);
        // A driver that a signal ends leaves its temporary files, so they go in our folder. A crash's reproducer must stay.
        let mut reproducers = OsString::from("-fcrash-diagnostics-dir=");
        reproducers.push(env::var_os("CLANG_CRASH_DIAGNOSTICS_DIR").unwrap_or(env::temp_dir().into()));
        compiler.env("TMPDIR", folder).args(leading).args([
            OsStr::new("--start-no-unused-arguments"),
            &load,
            &reproducers,
            OsStr::new("--end-no-unused-arguments"),
        ]);
        // A result from a cache would have no steps.
        compiler.args(rest).env("SEQOPT_WATCH_FOLDER", folder).env("CCACHE_DISABLE", "1");
        let status = children::run(&mut compiler).with_context(cannot_run)?.status;
        // This is how the recorder says that the failure is not the source's.
        if !plugin.exists() {
            return Err(temporary::blame(folder, io::Error::other("it has no room for the steps")).into());
        }
        if !status.success() {
            temporary::ensure_room(folder, "")?;
        }
        Ok(Self {
            status,
            steps: steps(folder).with_context(|| format!("{}: cannot read the steps", folder.display()))?,
        })
    }
}

fn steps(folder: &Path) -> io::Result<Option<Vec<PassStep>>> {
    let mut logs = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    logs.retain(|path| path.extension() == Some("steps".as_ref()));
    logs.sort();
    let mut steps = Vec::new();
    for log in &logs {
        let bytes = fs::read(log)?;
        let fields: Vec<&[u8]> =
            bytes.split_inclusive(|&byte| byte == 0).filter_map(|field| field.strip_suffix(&[0])).collect();
        for &[source, pass, function, before, after] in fields.as_chunks().0 {
            let [source, pass, function] =
                [source, pass, function].map(|field| String::from_utf8_lossy(field).into_owned());
            let modules = (!before.is_empty()).then(|| [before, after].map(|name| OsStr::from_bytes(name).into()));
            steps.push(PassStep { source, pass, function, modules });
        }
    }
    Ok((!logs.is_empty()).then_some(steps))
}

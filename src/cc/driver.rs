//! The compiler's driver, with the user's arguments.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileTypeExt;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};

use super::arguments::{self, Request};
use super::plan::Plan;
use super::scratch::Scratch;
use crate::files::cannot_write;
use crate::process::children::{self, Ended};

pub struct Driver {
    program: OsString,
    arguments: Vec<OsString>,
    /// The arguments, with the words of each response file in its place.
    pub words: Vec<OsString>,
    pub request: Request,
}

/// How a job ended, as the driver would tell it.
#[derive(Default)]
pub struct Conclusion {
    pub status: u8,
    /// What the driver says of it once all jobs are over.
    pub closing_words: Vec<u8>,
}

impl Driver {
    /// `command` has the compiler first.
    pub fn new(command: &[OsString]) -> Result<Self> {
        // A response file that is a pipe, as in `@<(...)`, can be read only once, so it is spelt out.
        let is_pipe = |name: &OsStr| fs::metadata(name).is_ok_and(|metadata| metadata.file_type().is_fifo());
        let command = arguments::expand(command, |name| is_pipe(name).then(|| fs::read(name).ok()).flatten());
        let (program, arguments) = command.split_first().context("no compiler is named")?;
        let words = arguments::expand(arguments, read_response_file);
        Ok(Self {
            program: program.clone(),
            arguments: arguments.into(),
            request: Request::parse(&words, |_| None),
            words,
        })
    }

    pub fn name(&self) -> String {
        Path::new(&self.program).file_name().unwrap_or(&self.program).display().to_string()
    }

    /// What follows `prefix` in the last word that starts with it.
    pub fn option(&self, prefix: &str) -> Option<&OsStr> {
        self.words.iter().rev().find_map(|word| word.as_bytes().strip_prefix(prefix.as_bytes())).map(OsStr::from_bytes)
    }

    pub fn replace_this_process(&self) -> Result<u8> {
        let error = children::replace_this_process(Command::new(&self.program).args(&self.arguments));
        Err(error).with_context(|| self.cannot_run())
    }

    /// Asks for the jobs. The files between them are to lie in `scratch`, unless the driver would fail to make them.
    pub fn probe(&self, scratch: Option<&Scratch>) -> Result<Ended> {
        let mut probe = self.command_with("-###");
        probe.envs(scratch.filter(|scratch| scratch.serves_driver).map(|scratch| ("TMPDIR", scratch.path())));
        self.run(probe.stdout(Stdio::null()).stderr(Stdio::piped()))
    }

    /// Asks with none of the user's options.
    pub fn is_clang(&self) -> Result<bool> {
        let mut probe = Command::new(&self.program);
        probe.args(&self.arguments[..self.leading()]).arg("-###").stdin(Stdio::null());
        Ok(Plan::parse(&self.run(probe.stdout(Stdio::null()).stderr(Stdio::piped()))?.stderr).clang_major.is_some())
    }

    /// Lets the driver print its own warnings and errors. They are coloured, and `-###` holds one of them back.
    pub fn complain(&self) -> Result<()> {
        self.run(&mut self.command_with("-fdriver-only")).map(drop)
    }

    /// The driver itself writes entries for a compilation database, but not under `-###`.
    pub fn write_database(&self) -> Result<()> {
        let fragments = self.words.windows(2).rfind(|pair| pair[0] == "-gen-cdb-fragment-path").map(|pair| &pair[1]);
        if self.request.database.is_none() && fragments.is_none() {
            return Ok(());
        }
        let mut command = self.command_with("-fdriver-only");
        self.run(command.env_remove("CC_PRINT_OPTIONS").stdout(Stdio::null()).stderr(Stdio::null()))?;
        let fragments = fragments.into_iter().flat_map(fs::read_dir).flatten().flatten().map(|entry| entry.path());
        for path in fragments.chain(self.request.database.iter().map(Into::into)).filter(|path| path.is_file()) {
            let entries = fs::read_to_string(&path).unwrap_or_default();
            let mended = entries.replace(r#", "-fdriver-only""#, "");
            if mended != entries {
                fs::write(&path, mended).with_context(|| cannot_write(&path))?;
            }
        }
        Ok(())
    }

    /// The command as it was given, but for these sources.
    pub fn command_without(&self, sources: &[&OsStr]) -> Command {
        let mut command = Command::new(&self.program);
        match sources {
            [] => command.args(&self.arguments),
            _ => command.args(self.words.iter().filter(|word| !sources.contains(&word.as_os_str()))),
        };
        command
    }

    pub fn run(&self, command: &mut Command) -> Result<Ended> {
        children::run(command).with_context(|| self.cannot_run())
    }

    fn command_with(&self, flag: &str) -> Command {
        let leading = self.leading();
        let mut command = Command::new(&self.program);
        command.args(&self.arguments[..leading]).arg(flag).args(&self.arguments[leading..]).stdin(Stdio::null());
        command
    }

    /// How many arguments precede the first option. In `ccache clang -c`, a flag of ours must not precede `clang`.
    fn leading(&self) -> usize {
        self.arguments.iter().take_while(|word| !matches!(word.as_bytes(), [b'-' | b'@', ..])).count()
    }

    fn cannot_run(&self) -> String {
        format!("{}: cannot run the compiler", self.program.display())
    }
}

pub fn read_response_file(name: &OsStr) -> Option<Vec<u8>> {
    Path::new(name).is_file().then(|| fs::read(name).ok()).flatten()
}

//! Removes a folder if this process ends with no chance to do so: by SIGKILL, or in a crash.

use std::io::{self, PipeWriter};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread::{self, JoinHandle};

/// Nothing is ever written to the pipe, so `read` returns when this process's end of it closes. A child of ours may
/// write to the folder for a moment longer, hence the second try.
const SCRIPT: &str = r#"read -r _; [ -e "$1" ] || exit
command -p rm -rf -- "$1" || { command -p sleep 1; command -p rm -rf -- "$1"; }"#;

/// A shell that waits for this value's end, and a thread that reaps it. The main thread's children are then only the
/// tools that it runs.
pub struct Janitor(Option<(PipeWriter, JoinHandle<()>)>);

impl Janitor {
    pub fn start(folder: &Path) -> io::Result<Self> {
        let (reader, writer) = io::pipe()?;
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", SCRIPT, "seqopt-janitor"]).arg(folder).env_clear();
        // In a group of its own, it outlives a kill of ours.
        shell.process_group(0).stdin(reader).stdout(Stdio::null()).stderr(Stdio::null());
        let (tell, started) = mpsc::channel();
        let reaper = thread::Builder::new().stack_size(64 << 10).spawn(move || match shell.spawn() {
            Ok(mut child) => drop((tell.send(Ok(())), child.wait())),
            Err(error) => drop(tell.send(Err(error))),
        })?;
        started.recv().map_err(io::Error::other)?.map(|()| Self(Some((writer, reaper))))
    }
}

impl Drop for Janitor {
    fn drop(&mut self) {
        if let Some((writer, reaper)) = self.0.take() {
            drop(writer);
            let _ = reaper.join();
        }
    }
}

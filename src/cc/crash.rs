//! When clang crashes, its driver runs the command again without seqopt. It then reports the crash in its own words,
//! and writes a reproducer that needs no seqopt.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{ExitStatus, Stdio};

use anyhow::Result;
use libc::{SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGTRAP};
use seqopt_cleanup::temporary::Litter;

use super::console::{contains, say};
use super::driver::{Conclusion, Driver};
use super::job::Job;

/// Clang's status after a fatal error of LLVM's.
const INTERNAL_ERROR: i32 = 70;

pub fn is_crash(status: ExitStatus) -> bool {
    status.code() == Some(INTERNAL_ERROR)
        || matches!(status.signal(), Some(SIGABRT | SIGBUS | SIGFPE | SIGILL | SIGSEGV | SIGTRAP))
}

pub fn needs_reproducer(driver: &Driver, job: &Job, status: ExitStatus) -> bool {
    let also_for_errors = driver.option("-gen-reproducer=").is_some_and(|level| level == "error");
    job.is_clang() && (is_crash(status) || (also_for_errors && status.code() == Some(1)))
}

/// None if the driver did not fail again. `said` is what it has said already.
pub fn reproduce(
    driver: &Driver,
    jobs: &[Job],
    said: &[u8],
    crashed: &Job,
    stdin: Stdio,
) -> Result<Option<Conclusion>> {
    let of_another_source = |job: &&Job| job.is_clang() && job.main_file() != crashed.main_file();
    let mut others: Vec<&OsStr> = jobs.iter().filter(of_another_source).map(Job::source).collect();
    others.retain(|&source| source != crashed.source());
    let mut command = driver.command_without(&others);
    // Left with one source, the driver would compile it in its own process, and report the crash differently.
    if !others.is_empty() {
        command.arg("-fno-integrated-cc1");
    }

    // Whatever code this run may write is not lowered, so none of it may stay.
    let writes_code = |job: &&Job| !job.is_front_end() || job.product().is_some();
    let outputs: Vec<_> = jobs.iter().filter(writes_code).filter_map(Job::output_file).collect();
    let _litter: Vec<Litter> = outputs.iter().cloned().map(Litter::new).collect();
    let before: Vec<_> = outputs.iter().map(|path| version(path)).collect();
    let again = driver.run(command.stdin(stdin).stdout(Stdio::null()).stderr(Stdio::piped()));
    for (path, _) in outputs.iter().zip(before).filter(|(path, before)| version(path) != *before) {
        let _ = fs::remove_file(path);
    }

    let again = again?;
    if again.status.success() {
        return Ok(None);
    }
    let news = again.stderr.strip_prefix(said).unwrap_or(&again.stderr);
    let lines = news.split_inclusive(|&byte| byte == b'\n').take_while(|line| !contains(line, b" command failed "));
    let (report, closing_words) = news.split_at(lines.map(<[u8]>::len).sum());
    say(report);
    let status = again.status.code().or(again.status.signal().map(|signal| 128 + signal)).unwrap_or(1) as u8;
    Ok(Some(Conclusion { status, closing_words: closing_words.into() }))
}

/// Changes when the file is written or replaced.
fn version(path: &Path) -> Option<(u64, i64, i64)> {
    path.metadata().ok().map(|file| (file.ino(), file.ctime(), file.ctime_nsec()))
}

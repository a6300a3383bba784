//! The compiler's processes, as the wrapper runs them: with the limits that it started with, and with their costs kept.

use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use libc::c_int;
use seqopt_cleanup::children::Finished;

/// Of the largest child since [`Usage::of`] began.
static PEAK_KIB: AtomicU64 = AtomicU64::new(0);

pub struct Ended {
    pub status: ExitStatus,
    /// Empty unless the command's standard error was piped.
    pub stderr: Vec<u8>,
}

impl Ended {
    /// With status 1.
    pub fn failure(stderr: Vec<u8>) -> Self {
        Self { status: ExitStatus::from_raw(1 << 8), stderr }
    }
}

pub fn run(command: &mut Command) -> io::Result<Ended> {
    let restore = || {
        super::restore_stack_limit();
        Ok(())
    };
    let Finished { status, stderr, peak_kib, .. } =
        seqopt_cleanup::children::run(unsafe { command.pre_exec(restore) })?;
    PEAK_KIB.fetch_max(peak_kib, Ordering::Relaxed);
    Ok(Ended { status, stderr })
}

/// Returns only if the program cannot be run.
pub fn replace_this_process(command: &mut Command) -> io::Error {
    super::restore_stack_limit();
    command.exec()
}

/// As in "Segmentation fault".
pub fn signal_name(signal: c_int) -> String {
    seqopt_llvm::raw::c_string(unsafe { libc::strsignal(signal) })
}

/// What this process and its children have used.
#[derive(Clone, Copy)]
pub struct Usage {
    pub user: Duration,
    pub system: Duration,
    /// Of the largest child.
    pub peak_kib: u64,
}

impl Usage {
    pub fn of<T>(work: impl FnOnce() -> T) -> (T, Self) {
        PEAK_KIB.store(0, Ordering::Relaxed);
        let before = times();
        let (result, after) = (work(), times());
        (
            result,
            Self { user: after.0 - before.0, system: after.1 - before.1, peak_kib: PEAK_KIB.load(Ordering::Relaxed) },
        )
    }
}

/// In user and in system mode.
fn times() -> (Duration, Duration) {
    let [own, children] = [libc::RUSAGE_SELF, libc::RUSAGE_CHILDREN].map(|who| unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(who, &mut usage);
        usage
    });
    let span = |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
    (span(own.ru_utime) + span(children.ru_utime), span(own.ru_stime) + span(children.ru_stime))
}

//! Child processes that end when this one does. Any thread may run one.

use std::io::{self, Read};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};

use libc::{SIGKILL, SIGTERM, c_int, pid_t};

use crate::{process_tree, registry, signals};

pub struct Finished {
    pub status: ExitStatus,
    /// Each is empty unless the command had it piped.
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub peak_kib: u64,
}

/// Runs a command to its end.
pub fn run(command: &mut Command) -> io::Result<Finished> {
    // SIGTERM lets a compiler remove its unfinished output.
    let child = start(command, if signals::is_ignored(SIGTERM) { SIGKILL } else { SIGTERM })?;
    let id = child.id() as pid_t;
    let streams = read_both(child);
    while !has_ended(id, 0) {}
    let (status, peak_kib) = reap(id)?;
    let (stdout, stderr) = streams?;
    Ok(Finished { status, stdout, stderr, peak_kib })
}

/// Runs a command that has no pipe, and that may be killed at any time. None if the deadline came first.
pub fn run_until(command: &mut Command, deadline: Instant) -> io::Result<Option<ExitStatus>> {
    let id = start(command, SIGKILL)?.id() as pid_t;
    while !has_ended(id, libc::WNOHANG) {
        if Instant::now() > deadline {
            process_tree::end(&[id], SIGKILL);
            while !has_ended(id, 0) {}
            return reap(id).map(|_| None);
        }
        thread::sleep(Duration::from_millis(2));
    }
    reap(id).map(|(status, _)| Some(status))
}

/// SIGKILL cannot be passed on, so the kernel is asked to send `farewell` when this thread ends.
fn start(command: &mut Command, farewell: c_int) -> io::Result<Child> {
    log::debug!("running {command:?}");
    let parent = std::process::id() as pid_t;
    let prepare = move || unsafe {
        libc::prctl(libc::PR_SET_PDEATHSIG, farewell as libc::c_ulong);
        if libc::getppid() == parent { Ok(()) } else { Err(io::ErrorKind::Interrupted.into()) }
    };
    let mut registry = registry::lock();
    let child = unsafe { command.pre_exec(prepare) }.spawn()?;
    registry.children.push(child.id() as pid_t);
    Ok(child)
}

/// Standard output and standard error. Either pipe may fill while the other is waited on.
fn read_both(Child { stdout, stderr, .. }: Child) -> io::Result<(Vec<u8>, Vec<u8>)> {
    fn read(pipe: Option<impl Read>) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        pipe.map_or(Ok(0), |mut pipe| pipe.read_to_end(&mut bytes)).map(|_| bytes)
    }
    if stdout.is_none() || stderr.is_none() {
        return Ok((read(stdout)?, read(stderr)?));
    }
    thread::scope(|scope| {
        let errors = thread::Builder::new().spawn_scoped(scope, || read(stderr))?;
        Ok((read(stdout)?, errors.join().expect("reading does not panic")?))
    })
}

/// Leaves the child to be reaped.
fn has_ended(child: pid_t, flags: c_int) -> bool {
    unsafe {
        let mut info: libc::siginfo_t = std::mem::zeroed();
        match libc::waitid(libc::P_PID, child as libc::id_t, &mut info, libc::WEXITED | libc::WNOWAIT | flags) {
            0 => info.si_pid() != 0,
            _ => io::Error::last_os_error().kind() != io::ErrorKind::Interrupted,
        }
    }
}

/// The status of a child that has ended, and the most memory that it had, in KiB.
fn reap(child: pid_t) -> io::Result<(ExitStatus, u64)> {
    signals::die_if_signalled();
    registry::lock().children.retain(|&other| other != child);
    let (mut status, mut usage) = (0, unsafe { std::mem::zeroed::<libc::rusage>() });
    if unsafe { libc::wait4(child, &mut status, 0, &mut usage) } < 0 {
        return Err(io::Error::last_os_error());
    }
    Ok((ExitStatus::from_raw(status), usage.ru_maxrss as u64))
}

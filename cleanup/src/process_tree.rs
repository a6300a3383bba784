//! Ends processes with their descendants: a compiler's driver has jobs, and a solver may be a script.
//!
//! A process group for each child would be simpler, but would cut it off from the terminal and from job control.

use std::fs;
use std::time::{Duration, Instant};

use libc::{SIGKILL, c_int, pid_t};

/// How long a process may take to remove its files after a signal.
const GRACE: Duration = Duration::from_secs(5);

/// What `/proc/PID/stat` says of a process that has not ended.
#[derive(Clone, Copy)]
struct Process {
    id: pid_t,
    parent: pid_t,
    /// It tells the process from a later one with its number.
    start_time: u64,
}

impl Process {
    fn find(id: pid_t) -> Option<Self> {
        let stat = fs::read(format!("/proc/{id}/stat")).ok()?;
        // The name, in brackets, may hold any byte.
        let after_name = String::from_utf8_lossy(stat.rsplit(|&byte| byte == b')').next()?);
        let fields: Vec<_> = after_name.split_whitespace().collect();
        let process = Self { id, parent: fields.get(1)?.parse().ok()?, start_time: fields.get(19)?.parse().ok()? };
        (!matches!(fields[0], "Z" | "X")).then_some(process)
    }

    fn runs(&self) -> bool {
        Self::find(self.id).is_some_and(|now| now.start_time == self.start_time)
    }
}

/// The roots that run, and then their descendants.
fn trees(roots: &[pid_t]) -> Vec<Process> {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    let all: Vec<_> = entries.filter_map(|entry| Process::find(entry.file_name().to_str()?.parse().ok()?)).collect();
    let (mut found, mut others): (Vec<_>, Vec<_>) = all.into_iter().partition(|it| roots.contains(&it.id));
    let mut next = 0;
    while let Some(&Process { id, .. }) = found.get(next) {
        found.extend(others.extract_if(.., |other| other.parent == id));
        next += 1;
    }
    found
}

/// Sends the signal, and SIGKILL to those that outlast it. The roots must be children that have not been reaped.
pub fn end(roots: &[pid_t], signal: c_int) {
    let send = |id, signal| _ = unsafe { libc::kill(id, signal) };
    // Once a parent has ended, nothing leads to its children.
    let mut running = trees(roots);
    // The roots are known even without /proc.
    roots.iter().for_each(|&root| send(root, signal));
    running.iter().filter(|it| !roots.contains(&it.id)).for_each(|it| send(it.id, signal));
    let start = Instant::now();
    while !running.is_empty() && start.elapsed() < 2 * GRACE {
        std::thread::sleep(Duration::from_millis(1));
        running.retain(Process::runs);
        if start.elapsed() > GRACE {
            let stubborn: Vec<_> = running.iter().map(|it| it.id).collect();
            trees(&stubborn).iter().for_each(|it| send(it.id, SIGKILL));
        }
    }
}

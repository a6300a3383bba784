//! The end of the process by a signal.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Once, mpsc};
use std::{fs, io, thread};

use libc::{SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR2, c_int};
use signal_hook::iterator::Signals;

use crate::{process_tree, registry};

const PASSED_ON: [c_int; 6] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR2, SIGALRM];

/// The signal that has arrived, or 0.
static ARRIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// From now on, a signal that ends this process cleans up first. Signals that are ignored stay so, as under `nohup`.
/// It is for programs that own their process.
pub fn end_cleanly() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        // Were it ignored, the kernel would reap each child and lose its status.
        unsafe { libc::signal(libc::SIGCHLD, libc::SIG_DFL) };
        if let Err(error) = listen() {
            log::debug!("a signal will leave the temporary folders behind: {error}");
        }
    });
}

/// The thread comes first, since a signal that is caught and never acted on would be lost.
fn listen() -> io::Result<()> {
    let (sender, receiver) = mpsc::channel::<Signals>();
    let wait = move || receiver.recv().ok()?.forever().next().map(|signal| die_of(signal));
    thread::Builder::new().stack_size(256 << 10).spawn(wait)?;
    let caught: Vec<_> = PASSED_ON.into_iter().filter(|&signal| !is_ignored(signal)).collect();
    sender.send(Signals::new(&caught)?).map_err(|_| io::ErrorKind::BrokenPipe)?;
    let note = |&signal: &c_int| signal_hook::flag::register_usize(signal, ARRIVED.clone(), signal as usize).map(drop);
    caught.iter().try_for_each(note)
}

/// A terminal's signal goes to the children too. One that it has ended must not be taken to have failed.
pub(crate) fn die_if_signalled() {
    if let signal @ 1.. = ARRIVED.load(Ordering::SeqCst) {
        die_of(signal as c_int);
    }
}

/// Ends the children, removes the litter, and ends this process as the signal would.
pub fn die_of(signal: c_int) -> ! {
    let registry = registry::lock();
    process_tree::end(&registry.children, signal);
    for path in &registry.litter {
        // Another thread may be adding files.
        let is_filling = |error: io::Error| error.kind() == io::ErrorKind::DirectoryNotEmpty;
        while fs::remove_file(path).or_else(|_| fs::remove_dir_all(path)).is_err_and(is_filling) {}
    }
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
        libc::_exit(128 + signal)
    }
}

pub(crate) fn is_ignored(signal: c_int) -> bool {
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

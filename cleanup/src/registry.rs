//! What must go if the process ends now.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use libc::pid_t;

pub struct Registry {
    /// None is reaped while it stands here, so no number is ever another process's.
    pub children: Vec<pid_t>,
    /// Files and folders.
    pub litter: Vec<PathBuf>,
}

/// Whoever ends the process holds this to the last. That stops every other thread that would start a child, make a
/// folder, or report the end of either as a failure.
pub fn lock() -> MutexGuard<'static, Registry> {
    static REGISTRY: Mutex<Registry> = Mutex::new(Registry { children: Vec::new(), litter: Vec::new() });
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

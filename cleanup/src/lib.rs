//! Child processes and temporary folders that end with seqopt. Every subcommand gets its own from here.
//!
//! | seqopt ends by | Its children | Its temporary folders |
//! | --- | --- | --- |
//! | a signal that it can catch, after [`signals::end_cleanly`] | end first, with their descendants | are removed |
//! | SIGKILL, or a crash | get a signal from the kernel | are removed just after, by a process that waits for that |
#![doc(hidden)]
#![allow(unsafe_code)]

pub mod children;
mod janitor;
mod process_tree;
mod registry;
pub mod signals;
pub mod temporary;

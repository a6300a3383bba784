//! Rules for atomics that go beyond SEQ, where traces must match. They rewrite a function before the engines see it.

mod draft;
mod merging;
mod private;
#[cfg(test)]
mod tests;

pub use draft::Rewritten;
pub use merging::mergers;
pub use private::{loses_progress, without_private_atomics};

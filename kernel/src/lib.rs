//! The trusted part of seqopt: the IR, the rules about effects and aliasing, and the certificate checker.
#![forbid(unsafe_code)]

pub mod ir;

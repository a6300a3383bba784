//! The table of each of the kernel's rules, cell by cell. They are here as the kernel cannot read LLVM's text itself.

mod introduction;
mod loops;
mod lowering;
mod memory;
mod probe;

//! What can be read off one function or one module without running it. None of it comes from seqopt's kernel.

mod effects;
mod inlining;
mod internal;
mod library;
mod likeness;
mod pointers;
mod summaries;
mod surroundings;
mod undef_flow;

pub use self::effects::{Area, Effects, LOCK_BYTES, Root, is_as_strong};
pub use self::inlining::Inlined;
pub use self::internal::known_to_module;
pub use self::library::{
    Library, classify, is_deallocation, is_open_declaration, is_ordering_assembly, is_trusted_allocation,
    order_arguments,
};
pub use self::likeness::Neighbourhoods;
pub use self::pointers::{Leaks, origin};
pub use self::summaries::final_body;
pub use self::surroundings::{Surroundings, Version};
pub use self::undef_flow::UndefFlow;

//! The judges' view of an LLVM module: complete, typed, and free of LLVM's handles. It is no part of seqopt's public interface.
//!
//! Every part of a module meets one of three fates:
//!
//! | Fate | What | Where it is decided |
//! | --- | --- | --- |
//! | It has a type here | Whatever the lifter lists | `lift/` |
//! | It is dropped | Hints that change no behaviour. Debug information leaves only [`DebugInfo`] | `lift/hints.rs` |
//! | Its owner is [`Unknown`] | All else | [`Op::Unknown`], [`Definition::Unknown`], [`ConstantKind::Unknown`], [`TypeKind::Unknown`] |
#![doc(hidden)]

/// An enum of words that LLVM spells in one way.
macro_rules! keywords {
    ($($(#[$doc:meta])* $name:ident { $($(#[$note:meta])* $variant:ident $word:literal),* $(,)? })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum $name { $($(#[$note])* $variant),* }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn keyword(self) -> &'static str {
                match self { $(Self::$variant => $word),* }
            }

            pub fn named(word: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|it| it.keyword() == word)
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
                out.write_str(self.keyword())
            }
        }
    )*};
}

mod attributes;
mod body;
mod constants;
mod debug;
mod flow;
mod identity;
mod instruction;
mod lift;
mod metadata;
mod module;
mod operators;
mod print;
mod types;

pub use attributes::*;
pub use body::*;
pub use constants::*;
pub use debug::*;
pub use flow::*;
pub use identity::*;
pub use instruction::*;
pub use lift::{Simplify, lift, lift_simplified};
pub use metadata::*;
pub use module::*;
pub use operators::*;
pub use types::*;

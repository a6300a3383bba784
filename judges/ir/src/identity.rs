//! What things are known by: indices within a module, digests across modules, and names for people.

use std::borrow::Cow;
use std::fmt;
use std::hash::Hash;

use xxhash_rust::xxh3::Xxh3Default;

macro_rules! index_types {
    ($($(#[$doc:meta])* $name:ident $prefix:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub(crate) u32);
        cranelift_entity::entity_impl!($name, $prefix);
    )*};
}

index_types! {
    /// An instruction, counted from 0 in the order of the function's text.
    InstId "instruction ";
    /// A block, counted like instructions.
    BlockId "block ";
    /// A function, counted from 0 in the order of the module's text, declarations included.
    FunctionId "function ";
    /// A global variable, counted likewise.
    GlobalId "global ";
    AliasId "alias ";
    ConstId "constant ";
    /// A node of metadata.
    NodeId "node ";
    LocationId "location ";
    FileId "file ";
    SourceTypeId "source type ";
}

/// An operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    Inst(InstId),
    Argument(u32),
    Constant(ConstId),
}

/// A 128-bit hash of a thing's structure. It is equal for equal things, whatever modules they come from.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Digest(u64, u64);

impl Digest {
    pub const ZERO: Self = Self(0, 0);

    pub fn of(value: impl Hash) -> Self {
        let mut hasher = Xxh3Default::new();
        value.hash(&mut hasher);
        let bits = hasher.digest128();
        Self((bits >> 64) as u64, bits as u64)
    }
}

impl fmt::Debug for Digest {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:016x}{:016x}", self.0, self.1)
    }
}

/// Something that the lifter does not list. Nothing may be assumed of what carries it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Unknown {
    /// A phrase for people, such as "the metadata !foo".
    pub what: String,
    /// Equal for the same thing in another module. None if not even that can be told.
    pub digest: Option<Digest>,
}

impl Unknown {
    /// `contents` is all that there is to it beside its name.
    pub fn new(what: impl Into<String>, contents: impl Hash) -> Self {
        let what = what.into();
        Self { digest: Some(Digest::of((&what, contents))), what }
    }

    pub fn incomparable(what: impl Into<String>) -> Self {
        Self { what: what.into(), digest: None }
    }

    /// One that stands for all, and is named after the first.
    pub fn merged(all: Vec<Self>) -> Option<Self> {
        let digest = all.iter().map(|it| it.digest).collect::<Option<Vec<_>>>().map(Digest::of);
        all.into_iter().next().map(|first| Self { digest, ..first })
    }
}

/// The name of a value, a block or a symbol. It displays as LLVM spells it, without the sigil.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Name {
    /// That of an instruction with no result.
    #[default]
    None,
    Number(u32),
    Text(Box<[u8]>),
}

impl Name {
    /// Empty for a number.
    pub fn text(&self) -> Cow<'_, str> {
        if let Self::Text(bytes) = self { String::from_utf8_lossy(bytes) } else { "".into() }
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self::Text(text.as_bytes().into())
    }
}

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"-._".contains(byte);
        match self {
            Self::None => Ok(()),
            Self::Number(number) => write!(out, "{number}"),
            Self::Text(bytes) if bytes.iter().all(is_plain) && bytes.first().is_some_and(|it| !it.is_ascii_digit()) => {
                out.write_str(&self.text())
            }
            Self::Text(bytes) => write!(out, "{}", Quoted(bytes)),
        }
    }
}

/// Displays bytes as one of LLVM's strings, which is safe for a terminal.
pub struct Quoted<'a>(pub &'a [u8]);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("\"")?;
        for &byte in self.0 {
            match byte {
                b'\\' => out.write_str("\\\\")?,
                b' '..=b'~' if byte != b'"' => write!(out, "{}", char::from(byte))?,
                _ => write!(out, "\\{byte:02X}")?,
            }
        }
        out.write_str("\"")
    }
}

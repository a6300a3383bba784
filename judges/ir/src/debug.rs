//! What is kept of debug information: places and names in the source, for people. No verdict may depend on it.

use cranelift_entity::PrimaryMap;

use crate::{FileId, LocationId, SourceTypeId};

#[derive(Clone, Debug, Default)]
pub struct DebugInfo {
    pub files: PrimaryMap<FileId, File>,
    pub locations: PrimaryMap<LocationId, Location>,
    pub types: PrimaryMap<SourceTypeId, SourceType>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct File {
    /// As the compiler was given it, which may be relative to `directory`.
    pub name: String,
    pub directory: String,
}

#[derive(Clone, Debug)]
pub struct Location {
    pub file: Option<FileId>,
    /// 0 if the code belongs to no one line.
    pub line: u32,
    pub column: u32,
    /// The function of the source that the line is in.
    pub function: std::sync::Arc<str>,
    /// The call that this code has replaced.
    pub inlined_at: Option<LocationId>,
}

#[derive(Clone, Debug, Default)]
pub struct Variable {
    pub name: String,
    pub ty: Option<SourceTypeId>,
}

/// The shape of a type of the source, seen through its typedefs and qualifiers.
#[derive(Clone, Debug, Default)]
pub struct SourceType {
    pub size: u64,
    /// That of an array's elements.
    pub element: Option<SourceTypeId>,
    /// The offset, name and type of each field. A base class has no name.
    pub fields: Vec<(u64, String, SourceTypeId)>,
}

impl DebugInfo {
    /// A location, and then the calls that it was inlined at, from the innermost outwards.
    pub fn frames(&self, innermost: Option<LocationId>) -> impl Iterator<Item = &Location> {
        let at = |id: LocationId| &self.locations[id];
        std::iter::successors(innermost.map(at), move |location| location.inlined_at.map(at))
    }

    /// As `file:line:column`.
    pub fn describe(&self, id: LocationId) -> Option<String> {
        let Location { file, line, column, .. } = self.locations[id];
        Some(format!("{}:{line}:{column}", self.files[file.filter(|_| line != 0)?].name))
    }
}

//! What the source calls things, from the debug information: files, variables and their fields.

use cranelift_entity::PrimaryMap;
use seqopt_judges_ir::{DebugInfo, SourceType, SourceTypeId, Variable};

pub struct Names {
    pub files: Vec<String>,
    /// Those of allocations. The first has no name.
    pub variables: Vec<Variable>,
    /// The numbers of the variables whose blocks may end unnoticed.
    pub unmarked: Vec<u32>,
    shapes: PrimaryMap<SourceTypeId, SourceType>,
}

impl Names {
    pub fn new(debug: &DebugInfo) -> Self {
        let files = debug.files.values().map(|file| file.name.clone()).collect();
        Self { files, variables: vec![Variable::default()], unmarked: Vec::new(), shapes: debug.types.clone() }
    }

    /// Gives its number.
    pub fn add(&mut self, variable: Variable) -> u32 {
        self.variables.push(variable);
        self.variables.len() as u32 - 1
    }

    /// What follows an object's name to name `size` bytes of it, such as `[2].next` or `+16`.
    pub fn path(&self, variable: &Variable, object_size: u64, mut offset: u64, size: u64) -> String {
        let mut path = String::new();
        let mut shape = variable.ty.map(|shape| &self.shapes[shape]);
        // A heap object may be an array of what its pointer points to.
        if let Some(element) = shape.filter(|shape| shape.size > 0 && object_size >= 2 * shape.size) {
            path += &format!("[{}]", offset / element.size);
            offset %= element.size;
        }
        while let Some(SourceType { element, fields, .. }) = shape {
            let holds = |&&(start, _, field): &&(u64, String, SourceTypeId)| {
                start <= offset && offset + size <= start + self.shapes[field].size
            };
            if let Some(element) = element.map(|element| &self.shapes[element]).filter(|it| it.size >= size.max(1)) {
                path += &format!("[{}]", offset / element.size);
                (shape, offset) = (Some(element), offset % element.size);
            } else if let Some((start, name, field)) = fields.iter().find(holds) {
                // The library's own fields, such as the one inside a `std::atomic`, tell the reader nothing.
                if !name.is_empty() && !name.starts_with("_M_") && !name.starts_with("__") {
                    path += &format!(".{name}");
                }
                (shape, offset) = (Some(&self.shapes[*field]), offset - start);
            } else {
                break;
            }
        }
        if offset == 0 { path } else { format!("{path}+{offset}") }
    }
}

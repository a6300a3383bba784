//! An LLVM operand and its C type.

use super::syntax::Type;

#[derive(Clone)]
pub struct Operand {
    pub text: String,
    pub ty: Type,
}

impl Operand {
    pub fn constant(value: i128, ty: Type) -> Self {
        let unused = 128 - ty.size() * 8;
        let text = match value << unused >> unused {
            0 if ty.is_pointer() => "null".to_owned(),
            wrapped if ty.is_pointer() => format!("inttoptr (i64 {wrapped} to ptr)"),
            _ if ty.boolean => i128::from(value != 0).to_string(),
            wrapped => wrapped.to_string(),
        };
        Self { text, ty }
    }

    /// As `i32 %v1`.
    pub fn typed(&self) -> String {
        format!("{} {}", self.ty.llvm(), self.text)
    }
}

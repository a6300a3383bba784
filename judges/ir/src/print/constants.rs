//! Types and constants.

use super::{address_space, list, when, words};
use crate::*;

/// Structures without a name of their own may nest to any depth, but are spelt no deeper than this.
const MAX_DEPTH: usize = 32;

/// The words of the flags. `inbounds` says `nusw` too.
pub fn show_flags(flags: Flags, is_gep: bool) -> String {
    let word = |flag| match flag {
        Flag::NoSignedWrap if is_gep => when(!flags.contains(Flag::InBounds), "nusw"),
        _ => flag.keyword(),
    };
    super::joined(flags.iter().map(word), " ")
}

pub fn signed(value: u128, bits: u32) -> i128 {
    (value << (128 - bits)) as i128 >> (128 - bits)
}

/// In hexadecimal, which keeps every bit.
fn show_float(kind: FloatKind, bits: u128) -> String {
    let (low, high) = (bits as u64, (bits >> 64) as u64);
    match kind {
        FloatKind::Half => format!("0xH{low:04X}"),
        FloatKind::BFloat => format!("0xR{low:04X}"),
        // LLVM spells a `float` as the `double` of the same value. A conversion would change a signalling NaN.
        FloatKind::Float if f32::from_bits(low as u32).is_nan() => {
            format!("0x{:016X}", (low >> 31) << 63 | 0x7ff << 52 | (low & 0x7f_ffff) << 29)
        }
        FloatKind::Float => format!("0x{:016X}", f64::from(f32::from_bits(low as u32)).to_bits()),
        FloatKind::Double => format!("0x{low:016X}"),
        FloatKind::X87 => format!("0xK{high:04X}{low:016X}"),
        FloatKind::Quad => format!("0xL{low:016X}{high:016X}"),
        FloatKind::DoubleDouble => format!("0xM{low:016X}{high:016X}"),
    }
}

impl Module {
    pub fn show_type(&self, ty: TypeId) -> String {
        self.nested_type(ty, 0)
    }

    fn nested_type(&self, ty: TypeId, depth: usize) -> String {
        match &self.types[ty].name {
            Some(name) => format!("%{name}"),
            None if depth == MAX_DEPTH => "...".to_owned(),
            None => self.spell_type(&self.types[ty].kind, depth),
        }
    }

    pub(super) fn spell_type(&self, kind: &TypeKind, depth: usize) -> String {
        let inner = |ty: &TypeId| self.nested_type(*ty, depth + 1);
        match kind {
            TypeKind::Void => "void".to_owned(),
            TypeKind::Int { bits } => format!("i{bits}"),
            TypeKind::Float(kind) => kind.to_string(),
            TypeKind::Pointer { address_space: number, .. } => words!("ptr", address_space(*number)),
            TypeKind::Vector { element, count, scalable } => {
                format!("<{}{count} x {}>", when(*scalable, "vscale x "), inner(element))
            }
            TypeKind::Array { element, count } => format!("[{count} x {}]", inner(element)),
            TypeKind::Struct { fields, packed } => braced(list(fields.iter().map(|(_, field)| inner(field))), *packed),
            TypeKind::Opaque(name) => format!("%{name}"),
            TypeKind::Function { result, parameters, variadic } => {
                let parameters = parameters.iter().map(inner).chain([when(*variadic, "...").to_owned()]);
                format!("{} ({})", inner(result), list(parameters))
            }
            TypeKind::Label => "label".to_owned(),
            TypeKind::Metadata => "metadata".to_owned(),
            TypeKind::Token => "token".to_owned(),
            TypeKind::Unknown(unknown) => unknown.what.clone(),
        }
    }

    pub(super) fn typed_constant(&self, id: ConstId) -> String {
        format!("{} {}", self.show_type(self.constants[id].ty), self.show_constant(id))
    }

    /// Without its type. One that is unknown shows as `poison`, with a comment.
    pub fn show_constant(&self, id: ConstId) -> String {
        let Constant { ty, kind, .. } = &self.constants[id];
        match (kind, &self.types[*ty].kind) {
            (ConstantKind::Int(bits), TypeKind::Int { bits: 1 }) => (*bits == 1).to_string(),
            (ConstantKind::Int(value), _) => signed(*value, self.types[*ty].scalar_bits().unwrap_or(128)).to_string(),
            (ConstantKind::WideInt(words), _) => {
                words.iter().rev().fold("u0x".to_owned(), |high, word| format!("{high}{word:016X}"))
            }
            (ConstantKind::Float(bits), TypeKind::Float(kind)) => show_float(*kind, *bits),
            (ConstantKind::Float(bits), _) => format!("{bits:#x}"),
            (ConstantKind::Zero, TypeKind::Pointer { .. }) => "null".to_owned(),
            (ConstantKind::Zero, TypeKind::Token) => "none".to_owned(),
            (ConstantKind::Zero, _) => "zeroinitializer".to_owned(),
            (ConstantKind::Undef, _) => "undef".to_owned(),
            (ConstantKind::Poison, _) => "poison".to_owned(),
            (ConstantKind::Global(global), _) => self.globals[*global].symbol.spelling.clone(),
            (ConstantKind::Function(function), _) => self.functions[*function].symbol.spelling.clone(),
            (ConstantKind::Alias(alias), _) => self.aliases[*alias].symbol.spelling.clone(),
            (ConstantKind::BlockAddress(function, block), _) => {
                let function = &self.functions[*function];
                let name = function.body.as_written().map(|body| body.block_name(*block).to_string());
                format!("blockaddress({}, %{})", function.symbol.spelling, name.unwrap_or_default())
            }
            (ConstantKind::Aggregate(members), kind) => {
                let members = list(members.iter().map(|&member| self.typed_constant(member)));
                match kind {
                    TypeKind::Struct { packed, .. } => braced(members, *packed),
                    TypeKind::Vector { .. } => format!("<{members}>"),
                    _ => format!("[{members}]"),
                }
            }
            (ConstantKind::Expression(op), _) => self.show_expression(id, op),
            (ConstantKind::Metadata(NodeOperand::Absent), _) => "!{}".to_owned(),
            (ConstantKind::Metadata(operand), _) => self.show_node_operand(operand),
            (ConstantKind::Unknown(unknown), _) => {
                format!("poison /* unknown: {} */", unknown.what.replace("*/", "* /"))
            }
        }
    }

    fn show_expression(&self, id: ConstId, op: &Op) -> String {
        let operands = list(self.parts(id).into_iter().map(|part| self.typed_constant(part)));
        let flags = show_flags(op.flags(), matches!(op, Op::Gep { .. }));
        match *op {
            Op::Gep { source, in_range, .. } => {
                let range = in_range.map_or(String::new(), |(low, high)| format!("inrange({low}, {high})"));
                words!("getelementptr", flags, range, format_args!("({}, {operands})", self.show_type(source)))
            }
            Op::Cast { operation, .. } => {
                format!("{operation} ({operands} to {})", self.show_type(self.constants[id].ty))
            }
            Op::Binary { operation, .. } => words!(operation, flags, format_args!("({operands})")),
            _ => unreachable!("no other operation is a constant"),
        }
    }

    pub(super) fn show_node_operand(&self, operand: &NodeOperand) -> String {
        match operand {
            NodeOperand::Absent => "null".to_owned(),
            NodeOperand::Text(text) => format!("!{}", Quoted(text)),
            NodeOperand::Constant(constant) => self.typed_constant(*constant),
            NodeOperand::Node(node) => format!("!{}", node.0),
        }
    }
}

fn braced(members: String, packed: bool) -> String {
    let inner = if members.is_empty() { "{}".to_owned() } else { format!("{{ {members} }}") };
    if packed { format!("<{inner}>") } else { inner }
}

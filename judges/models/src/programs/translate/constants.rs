//! The scalars that a type is made of, and the values of constants.

use cranelift_entity::EntityRef;
use seqopt_judges_ir::{
    ConstId, ConstantKind, Definition, FloatKind, GepStep, Module, Op, Stride, TypeId, TypeKind, Value,
};

use crate::arithmetic::{Binary, Cast, Word};
use crate::programs::code::address_of;

/// The most leaves that a value in registers may have.
const MAX_LEAVES: usize = 1 << 12;

/// What cannot be translated, as a phrase for "... is not supported".
pub type Refusal = String;

/// One scalar of a type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Leaf {
    pub offset: u64,
    pub width: u32,
}

#[derive(Clone, Copy)]
pub struct Constants<'a>(pub &'a Module);

impl Constants<'_> {
    fn refuse_type(self, ty: TypeId) -> Refusal {
        format!("a value of the type {}", self.0.show_type(ty))
    }

    pub fn size(self, ty: TypeId) -> u64 {
        self.0.types[ty].stride.unwrap_or(0)
    }

    pub fn scalar_width(self, ty: TypeId) -> Option<u32> {
        match self.0.types[ty].kind {
            TypeKind::Float(kind) if kind != FloatKind::Float && kind != FloatKind::Double => None,
            _ => self.0.types[ty].scalar_bits().filter(|&width| width <= 128),
        }
    }

    pub fn leaves(self, ty: TypeId) -> Result<Vec<Leaf>, Refusal> {
        let scalars = self.0.types.scalars(ty, MAX_LEAVES).ok_or_else(|| self.refuse_type(ty))?;
        let leaf =
            |(offset, ty)| Ok(Leaf { offset, width: self.scalar_width(ty).ok_or_else(|| self.refuse_type(ty))? });
        scalars.into_iter().map(leaf).collect()
    }

    /// One for each leaf.
    pub fn words(self, constant: ConstId) -> Result<Vec<Word>, Refusal> {
        let leaves = self.leaves(self.0.constants[constant].ty)?;
        match &self.0.constants[constant].kind {
            ConstantKind::Zero => Ok(vec![Word::default(); leaves.len()]),
            ConstantKind::Undef | ConstantKind::Poison => Ok(leaves.iter().map(|it| Word::undef(it.width)).collect()),
            ConstantKind::Aggregate(members) => {
                Ok(members.iter().map(|&member| self.words(member)).collect::<Result<Vec<_>, _>>()?.concat())
            }
            _ => Ok(vec![self.scalar(constant)?]),
        }
    }

    /// As a loader would lay it out, with zeros for padding. Zeros at the end are left out.
    pub fn bytes(self, constant: ConstId) -> Result<Vec<u8>, Refusal> {
        let (mut bytes, mut open) = (Vec::new(), vec![(0, constant)]);
        while let Some((start, part)) = open.pop() {
            let ty = self.0.constants[part].ty;
            match &self.0.constants[part].kind {
                ConstantKind::Zero | ConstantKind::Undef | ConstantKind::Poison => {}
                ConstantKind::Int(0) | ConstantKind::Float(0) => {}
                ConstantKind::Aggregate(members) if !self.is_packed_vector(ty) => {
                    for (index, &member) in members.iter().enumerate().rev() {
                        let (offset, _) = self.0.types.member(ty, index as u64).ok_or_else(|| self.refuse_type(ty))?;
                        open.push((start + offset, member));
                    }
                }
                _ => {
                    let bits = self.scalar(part)?.bits.to_le_bytes();
                    bytes.resize(start as usize, 0);
                    bytes.extend(&bits[..self.0.types[ty].size.unwrap_or(0) as usize]);
                }
            }
        }
        Ok(bytes)
    }

    /// Whether it is a vector whose elements do not each fill a power of two of bytes.
    pub fn is_packed_vector(self, ty: TypeId) -> bool {
        let width = self.scalar_width(self.0.types.element(ty));
        self.0.types[ty].is_vector() && width.is_none_or(|width| width < 8 || !width.is_power_of_two())
    }

    pub fn scalar(self, constant: ConstId) -> Result<Word, Refusal> {
        let ty = self.0.constants[constant].ty;
        let width = self.scalar_width(ty).ok_or_else(|| self.refuse_type(ty))?;
        let refuse = || format!("the constant {}", self.0.show_constant(constant));
        let object = |index: usize| Word::from(address_of(1 + index as u32));
        Ok(match &self.0.constants[constant].kind {
            &ConstantKind::Int(bits) | &ConstantKind::Float(bits) => Word::new(bits, width),
            ConstantKind::Zero => Word::default(),
            ConstantKind::Undef | ConstantKind::Poison => Word::undef(width),
            ConstantKind::Function(function) => object(function.index()),
            ConstantKind::Global(global) => object(self.0.functions.len() + global.index()),
            ConstantKind::Alias(alias) => match &self.0.aliases[*alias].target {
                Definition::Known(target) => self.scalar(*target)?,
                other => return Err(other.unknown().map_or_else(refuse, |unknown| unknown.what.clone())),
            },
            ConstantKind::Expression(op) => self.expression(op, width)?.ok_or_else(refuse)?,
            ConstantKind::Unknown(unknown) => return Err(unknown.what.clone()),
            _ => return Err(refuse()),
        })
    }

    fn expression(self, op: &Op, width: u32) -> Result<Option<Word>, Refusal> {
        let operand = |value| match value {
            Value::Constant(id) => Ok((self.scalar(id)?, self.scalar_width(self.0.constants[id].ty).unwrap_or(width))),
            _ => Err(Refusal::from("a constant made of variables")),
        };
        Ok(match *op {
            Op::Cast { operation, value, flags } => {
                let (word, from) = operand(value)?;
                Some(word.cast_with(operation.into(), flags, from, width))
            }
            Op::Binary { operation, left, right, flags } => {
                operand(left)?.0.binary_with(operation.into(), operand(right)?.0, flags, width)
            }
            Op::Gep { base, ref steps, .. } => {
                let mut address = Some(operand(base)?.0);
                for &GepStep { index, stride } in steps {
                    let (index, from) = operand(index)?;
                    let bytes = match stride {
                        Stride::Field(offset) => Some(offset.into()),
                        Stride::Elements(scale) => {
                            index.cast(Cast::SignExtend, from, width).binary(Binary::Mul, scale.into(), width)
                        }
                        Stride::Scalable => None,
                    };
                    address = address.zip(bytes).and_then(|(address, bytes)| address.binary(Binary::Add, bytes, width));
                }
                address
            }
            _ => None,
        })
    }

    /// Whether it is made from the address of a thread-local.
    pub fn depends_on_thread(self, constant: ConstId) -> bool {
        match self.0.constants[constant].kind {
            ConstantKind::Global(global) => self.0.globals[global].symbol.thread_local.is_some(),
            ConstantKind::Alias(alias) => self.0.aliases[alias].symbol.thread_local.is_some(),
            _ => self.0.parts(constant).into_iter().any(|part| self.depends_on_thread(part)),
        }
    }
}

//! When two objects are apart, and when one cannot change.
//!
//! | Objects | Apart, unless |
//! | --- | --- |
//! | Two variables | one may be a linker's marker, or one has a section and the other may lie in it |
//! | A local object and an unknown one | the local one has escaped |
//! | A `noalias` argument and a variable | it has escaped: after `p == &variable`, LLVM uses the variable in its place |
//! | An allocation and a variable | it has escaped, and the variable could be the arena of a replaced `malloc` |
//! | A local object and any other | (always apart) |
//!
//! A `noalias` argument whose address is compared is not local at all, nor is an `sret` one, nor the result of an unknown allocator.
//! The exceptions are among the [premises](super::premises).

use super::{Facts, Origin};
use crate::ir::*;

impl Facts<'_> {
    pub(super) fn may_be_one_object(&self, inst: InstId, touched: Origin, own: Origin) -> bool {
        let premises = &self.context.premises;
        match (touched, own) {
            _ if touched == own => true,
            // Nothing writes a constant, and what is written is no constant.
            _ if self.is_constant(touched) => false,
            (Origin::Unknown, known) | (known, Origin::Unknown) => !self.is_private_at(known, inst),
            (Origin::Global(_), Origin::Global(_)) => {
                premises.may_reach(self, touched, own) || premises.may_reach(self, own, touched)
            }
            (variable @ Origin::Global(_), other) | (other, variable @ Origin::Global(_)) => {
                premises.may_be_in(self, variable, other, inst)
            }
            _ => !self.is_local(touched) && !self.is_local(own),
        }
    }

    pub(crate) fn is_placed(&self, origin: Origin) -> bool {
        matches!(origin, Origin::Global(constant) if matches!(self.module.constants[constant].kind,
            ConstantKind::Global(global) if self.body.notes.module.placed.contains(global)))
    }

    /// Whether a variable may be no object, but a label that the linker puts among others.
    pub(crate) fn is_marker(&self, origin: Origin) -> bool {
        self.global(origin).is_some_and(|global| is_declared(global) && self.context.premises.looks_like_label(global))
    }

    pub(super) fn is_constant(&self, origin: Origin) -> bool {
        self.global(origin).is_some_and(|global| global.constant) && !self.is_marker(origin)
    }

    /// Whether write-back can read a value of this type from the initialiser that `pointer` points into. A pointer could
    /// be a function's address, which no fact would show.
    pub fn has_known_bytes(&self, pointer: Value, ty: TypeId) -> bool {
        let is_final = self.global(self.origin(pointer)).is_some_and(|it| it.constant && it.linkage == Linkage::Exact);
        is_final
            && matches!(pointer, Value::Constant(_))
            && !matches!(self.module.types[ty].kind, TypeKind::Pointer { .. })
    }

    /// Whether the object is a variable of fewer bytes, which is all that a pointer into it can reach.
    pub(super) fn is_smaller_than(&self, origin: Origin, bytes: u64) -> bool {
        self.global(origin).is_some_and(|it| it.linkage == Linkage::Exact && it.size.is_some_and(|size| size < bytes))
            && !self.is_placed(origin)
    }

    /// Whether nothing may write the object while the function runs.
    pub fn is_immutable(&self, origin: Origin) -> bool {
        match origin {
            Origin::Argument(index) => {
                self.context.premises.is_read_only(self, origin, self.parameter(index)) && !self.is_compared(origin)
            }
            _ => self.is_constant(origin),
        }
    }

    /// Once LLVM has put a variable in the place of a `noalias` argument, the attribute is false. The code generator
    /// still acts on it, and any access may be all that holds it back.
    pub(crate) fn compares_noalias_with_variable(&self) -> bool {
        let is_noalias =
            |origin| matches!(origin, Origin::Argument(index) if self.parameter(index).has(Attribute::NoAlias));
        let is_rewritable = |inst| match self.body[inst].op {
            Op::Compare { left, right, .. } => {
                [(left, right), (right, left)].into_iter().any(|(argument, variable)| {
                    is_noalias(self.origin(argument))
                        && self.global(self.origin(variable)).is_some_and(|it| !it.constant)
                })
            }
            _ => false,
        };
        self.derived.compared.iter().copied().any(is_noalias) && self.body.insts().any(is_rewritable)
    }

    /// Visits the pointers whose address `inst` may compare with that of another object.
    pub(super) fn for_each_compared(&self, inst: InstId, mut visit: impl FnMut(Value)) {
        match &self.body[inst].op {
            &Op::Compare { left, right, .. } if self.is_pointer(left) => {
                for (pointer, other) in [(left, right), (right, left)] {
                    if self.context.premises.may_stand_in(self, other) && self.origin(other) != self.origin(pointer) {
                        visit(pointer);
                    }
                }
            }
            Op::Call(call) => {
                for (index, &argument) in call.arguments.iter().enumerate() {
                    let flags = self.context.parameter_flags(call, index);
                    if flags.contains(Attribute::CapturesNoProvenance) && !flags.contains(Attribute::CapturesNothing) {
                        visit(argument);
                    }
                }
            }
            _ => {}
        }
    }
}

pub(crate) fn is_declared(global: &Global) -> bool {
    matches!(global.linkage, Linkage::Declared | Linkage::ExternWeak)
}

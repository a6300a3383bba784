//! Where values come from: arguments, constants, stack slots and the environment.

use seqopt_judges_ir::*;

use super::{Lanes, Machine, Modelled};
use crate::analysis::UndefFlow;
use crate::layout::{Lane, Layout};
use crate::search::memory::MEMORY_GROUP;
use crate::search::objects::{Class, Declaration};
use crate::search::slots;
use crate::smt::{FALSE, TRUE, Term};
use crate::subject::{certain_alignment, final_contents};
use crate::value::{OBJECT_BITS, Remnant, Scalar, no_object};

/// The contents of a larger constant are unknown.
const MAX_TABLE: u64 = 256;

impl Machine<'_, '_> {
    pub(super) fn declare_slots(&mut self) {
        for (ordinal, slot) in slots::slots(self.subject).into_iter().enumerate() {
            let class = if slot.first_escape.is_some() { Class::Stack } else { Class::Private };
            let start = self.world.objects.declare(&Declaration {
                class,
                key: format!("{ordinal} {} {}", slot.size, slot.align),
                name: format!("%{}", self.subject.body[slot.inst].name),
                align: slot.align,
                size: slot.size,
                may_be_larger: false,
            });
            self.locals.extend((class == Class::Stack).then_some(start.object));
            self.state.dead.extend(slot.starts_dead.then_some((start.object, TRUE)));
            self.values[slot.inst] = vec![start.into()];
        }
    }

    pub(super) fn take_arguments(&mut self) -> Modelled<()> {
        for (index, &ty) in self.subject.function.parameter_types.iter().enumerate() {
            let name = format!("%{}", self.subject.function.parameter_names[index]);
            let layout = self.layout(ty).map_err(|_| format!("the type of {name}"))?;
            let group = self.world.open_parameters[index].then_some(MEMORY_GROUP + 1 + index as u32);
            let mut value = self.chosen(&format!("argument {index}"), &[], layout, group);
            if self.world.unique_parameters[index] {
                let object = self.new_unique_object(&format!("argument {index}"), &format!("*{name}"));
                value[0].object = value[0].object.is(0).pick(no_object(), object);
            }
            value.iter().zip(&layout.lanes).for_each(|(&value, lane)| self.doubt_stray(value, lane));
            if self.world.encoding.undef_arguments && UndefFlow::may_be_undef(self.subject, index) {
                value.iter_mut().for_each(|lane| *lane = self.maybe_undef(index, *lane));
            }
            let value = self.promised_argument(index, value);
            self.run.arguments.push(value);
        }
        self.doubt_function_attributes();
        self.doubt_leaks();
        Ok(())
    }

    /// An argument that may be `undef`. To refute, the source may count on every value, and the target need only have one
    /// at each use.
    fn maybe_undef(&mut self, index: usize, lane: Scalar) -> Scalar {
        let (is_undef, width) = (Term::unknown(&format!("argument {index} is undef"), &[], 0), lane.bits.width());
        let undef = match self.target {
            _ if self.world.proving() => Scalar { undef: TRUE, ..lane },
            Some(_) => Scalar {
                remnant: Some(Remnant { holds: TRUE, certain: Term::constant(0, width) }),
                ..Scalar::poison(width)
            },
            None => {
                self.world.choices.push(None);
                Scalar::defined(Term::unknown(&format!("use {}", self.world.choices.len()), &[], width))
            }
        };
        Scalar::pick(is_undef, undef, lane)
    }

    /// A value that the environment chooses, the same for both runs.
    pub(super) fn supplied(&mut self, name: &str, keys: &[Term], layout: &Layout) -> Lanes {
        self.chosen(name, keys, layout, None)
    }

    /// As `supplied`, for one that may have undefined bits.
    pub(super) fn received(&mut self, name: &str, keys: &[Term], layout: &Layout) -> Lanes {
        self.chosen(name, keys, layout, Some(MEMORY_GROUP))
    }

    fn chosen(&mut self, name: &str, keys: &[Term], layout: &Layout, group: Option<u32>) -> Lanes {
        let (exposed, tame) = (self.exposed(), self.world.memory.tame);
        let lane = |(index, lane): (usize, &Lane)| {
            let part = |part: &str, width| Term::unknown(&format!("{name} {index} {part}"), keys, width);
            let object = if lane.pointer { exposed.provenance(part("object", OBJECT_BITS)) } else { no_object() };
            Scalar {
                bits: match group {
                    Some(group) => Term::member(&format!("{name} {index} member"), keys, lane.bits, group),
                    None => part("bits", lane.bits),
                },
                object,
                poison: !tame & part("poison", 0),
                undef: FALSE,
                remnant: None,
            }
        };
        layout.lanes.iter().enumerate().map(lane).collect()
    }

    /// Counterexamples keep to pointers that are null or point into their objects, where the address tells the provenance.
    pub(super) fn doubt_stray(&mut self, value: Scalar, lane: &Lane) {
        if lane.pointer && !self.world.proving() {
            let inside = self.world.objects.in_bounds(value.pointer(), self.world.size(0));
            self.doubt_if(!value.undefined() & !inside, "the provenance of a pointer");
        }
    }

    pub(super) fn scalar(&mut self, value: Value) -> Modelled<Scalar> {
        let [scalar] = self.lanes(value)?[..] else { return Err(format!("`{}`", self.text())) };
        Ok(scalar)
    }

    /// An operand of the current instruction.
    pub(super) fn lanes(&mut self, value: Value) -> Modelled<Lanes> {
        self.value_of(value).map(|lanes| self.follow_target(lanes))
    }

    pub(super) fn value_of(&mut self, value: Value) -> Modelled<Lanes> {
        match value {
            Value::Argument(index)
                if self.world.encoding.undef_arguments
                    && !self.world.proving()
                    && self.target.is_none()
                    && UndefFlow::may_be_undef(self.subject, index as usize) =>
            {
                Ok(self.run.arguments[index as usize]
                    .clone()
                    .into_iter()
                    .map(|lane| self.maybe_undef(index as usize, lane))
                    .collect())
            }
            Value::Argument(index) => Ok(self.run.arguments[index as usize].clone()),
            Value::Constant(constant) => self.constant(constant),
            Value::Inst(inst) => {
                let home = self.loops.headers[self.subject.body.block_of(inst)].last();
                let left = home.is_some_and(|header| !self.loops.headers[self.block].contains(header));
                Ok(if left { &self.final_values[inst] } else { &self.values[inst] }.clone())
            }
        }
    }

    fn constant(&mut self, id: ConstId) -> Modelled<Lanes> {
        let (module, constant) = (self.subject.module, &self.subject.module.constants[id]);
        let layout = self.layout(constant.ty)?;
        let every = |make: &dyn Fn(u32) -> Scalar| layout.lanes.iter().map(|lane| make(lane.bits)).collect();
        Ok(match constant.kind {
            ConstantKind::Int(bits) | ConstantKind::Float(bits) => {
                every(&|width| Scalar::defined(Term::bits(bits, width)))
            }
            ConstantKind::Zero => every(&|width| Scalar::defined(Term::bits(0, width))),
            ConstantKind::Undef => every(&Scalar::undef),
            ConstantKind::Poison => every(&Scalar::poison),
            ConstantKind::Global(global) => vec![self.global(&module.globals[global])],
            ConstantKind::Function(function) => {
                vec![self.symbol(&module.functions[function].symbol, Class::Immutable, None, 1)]
            }
            ConstantKind::Aggregate(ref members) => {
                members.iter().map(|&member| self.constant(member)).collect::<Modelled<Vec<_>>>()?.concat()
            }
            _ if let Some(Offset { base, bytes, flags }) = module.offset(id) => {
                let base = self.constant(base)?[0];
                vec![self.offset(base, &[(Term::constant(bytes, self.world.pointer_bits), 1)], flags)]
            }
            _ => {
                self.doubt_if(TRUE, format!("the constant `{}`", module.show_constant(id)));
                self.supplied(&format!("constant {:?}", constant.digest), &[], layout)
            }
        })
    }

    fn global(&mut self, global: &Global) -> Scalar {
        let (symbol, class) = (&global.symbol, if global.constant { Class::Immutable } else { Class::Shared });
        let is_thread_local = symbol.thread_local.is_some();
        self.doubt_if(is_thread_local.into(), format!("which threads can reach the thread-local {}", symbol.spelling));
        let start = self.symbol(symbol, class, global.size, certain_alignment(global));
        let tables = &mut self.world.memory.tables;
        if global.constant && !tables.iter().any(|(known, _)| known.object == start.object) {
            tables.extend(contents(self.subject.module, global).map(|bytes| (start.pointer(), bytes)));
        }
        start
    }

    fn symbol(&mut self, symbol: &Symbol, class: Class, size: Option<u64>, align: u64) -> Scalar {
        let start = self.world.objects.declare(&Declaration {
            class,
            key: symbol.spelling.clone(),
            name: symbol.spelling.clone(),
            align,
            size: size.unwrap_or(0),
            may_be_larger: size.is_none() || symbol.binding != Binding::Exact,
        });
        let absent = Term::from(symbol.binding == Binding::ExternWeak) & Term::unknown("absent", &[start.object], 0);
        Scalar::pick(absent, Scalar::defined(self.world.size(0)), start.into())
    }
}

/// The bytes of a small constant that holds only integers, with no padding.
fn contents(module: &Module, global: &Global) -> Option<Vec<u8>> {
    let mut bytes = vec![None; global.size.filter(|&size| size <= MAX_TABLE)? as usize];
    let mut pending = vec![(0, final_contents(global)?)];
    while let Some((offset, id)) = pending.pop() {
        let (constant, ty) = (&module.constants[id], &module.types[module.constants[id].ty]);
        let bits = match constant.kind {
            ConstantKind::Aggregate(ref members) if !ty.is_vector() => {
                for (index, &member) in (0..).zip(members) {
                    pending.push((offset + module.types.member(constant.ty, index)?.0, member));
                }
                continue;
            }
            ConstantKind::Int(bits) if ty.scalar_bits()? % 8 == 0 => bits,
            ConstantKind::Zero => 0,
            _ => return None,
        };
        let length = ty.size?;
        for index in 0..length {
            let place = if module.layout.big_endian { length - 1 - index } else { index };
            *bytes.get_mut((offset + place) as usize)? = Some(bits.checked_shr(8 * index as u32).unwrap_or(0) as u8);
        }
    }
    bytes.into_iter().collect()
}

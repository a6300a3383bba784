//! Where values come from: arguments, constants, stack slots and the environment.

use seqopt_ir::*;

use super::{Lanes, Machine, Modelled};
use crate::analysis::Looseness;
use crate::seq::objects::{Class, Declaration};
use crate::seq::{Lane, Layout, Literal, slots};
use crate::smt::{FALSE, TRUE, Term};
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
                name: slots::name(self.subject, slot.inst).to_owned(),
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
            let name = &self.subject.details.arguments[index];
            let layout = self.layout(ty).map_err(|_| format!("the type of {name}"))?;
            let mut value = self.supplied(&format!("argument {index}"), &[], layout);
            if self.world.unique_parameters[index] {
                let object = self.new_unique_object(&format!("argument {index}"), &format!("*{name}"));
                value[0].object = value[0].object.is(0).pick(no_object(), object);
            }
            value.iter().zip(&layout.lanes).for_each(|(&value, lane)| self.doubt_stray(value, lane));
            if self.world.encoding.undef_arguments && Looseness::is_loose_argument(self.subject, index) {
                value.iter_mut().for_each(|lane| *lane = self.loosened(index, *lane));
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
    fn loosened(&mut self, index: usize, lane: Scalar) -> Scalar {
        let (is_undef, width) = (Term::unknown(&format!("argument {index} is undef"), &[], 0), lane.bits.width());
        let loose = match self.target {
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
        Scalar::pick(is_undef, loose, lane)
    }

    /// A value that the environment chooses, the same for both runs.
    pub(super) fn supplied(&mut self, name: &str, keys: &[Term], layout: &Layout) -> Lanes {
        let (exposed, tame) = (self.exposed(), self.world.memory.tame);
        let lane = |(index, lane): (usize, &Lane)| {
            let part = |part: &str, width| Term::unknown(&format!("{name} {index} {part}"), keys, width);
            let object = if lane.pointer { exposed.provenance(part("object", OBJECT_BITS)) } else { no_object() };
            Scalar {
                bits: part("bits", lane.bits),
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
                    && Looseness::is_loose_argument(self.subject, index as usize) =>
            {
                Ok(self.run.arguments[index as usize]
                    .clone()
                    .into_iter()
                    .map(|lane| self.loosened(index as usize, lane))
                    .collect())
            }
            Value::Argument(index) => Ok(self.run.arguments[index as usize].clone()),
            Value::Constant(constant) => self.constant(constant),
            Value::Inst(inst) => {
                let home = self.subject.body.block_of(inst).and_then(|block| self.loops.headers[block].last());
                let left = home.is_some_and(|header| !self.loops.headers[self.block].contains(header));
                Ok(if left { &self.final_values[inst] } else { &self.values[inst] }.clone())
            }
        }
    }

    fn constant(&mut self, id: ConstId) -> Modelled<Lanes> {
        let constant = &self.subject.module.constants[id];
        let layout = self.layout(constant.ty)?;
        let every = |make: &dyn Fn(u32) -> Scalar| layout.lanes.iter().map(|lane| make(lane.bits)).collect();
        Ok(match constant.kind {
            ConstantKind::Int(bits) => every(&|width| Scalar::defined(Term::bits(bits, width))),
            ConstantKind::Zero => every(&|width| Scalar::defined(Term::bits(0, width))),
            ConstantKind::Undef => every(&Scalar::undef),
            ConstantKind::Poison => every(&Scalar::poison),
            ConstantKind::Global(global) => vec![self.global(global)],
            ConstantKind::Function(function) => {
                let name = &self.subject.symbols.functions[function];
                let linkage = self.subject.module.functions[function].linkage;
                vec![self.symbol(name, Class::Immutable, linkage, None, 1)]
            }
            ConstantKind::Offset { base, bytes, flags } => {
                let base = self.constant(base)?[0];
                vec![self.offset(base, &[(Term::constant(bytes, self.world.pointer_bits), 1)], flags)]
            }
            ConstantKind::Aggregate(_) | ConstantKind::Opaque => {
                let literals = self.subject.details.literals.get(&id).ok_or_else(|| format!("`{}`", self.text()))?;
                literals.iter().zip(&layout.lanes).map(|(literal, &lane)| self.literal(literal, lane)).collect()
            }
        })
    }

    fn literal(&mut self, literal: &Literal, lane: Lane) -> Scalar {
        match literal {
            Literal::Bits(bits) => Scalar::defined(Term::bits(*bits, lane.bits)),
            Literal::Undef => Scalar::undef(lane.bits),
            Literal::Poison => Scalar::poison(lane.bits),
            Literal::Expression(text) => {
                self.doubt_if(TRUE, format!("the constant `{text}`"));
                self.supplied(&format!("constant {text}"), &[], &Layout { lanes: vec![lane], ..Layout::default() })[0]
            }
        }
    }

    fn global(&mut self, id: GlobalId) -> Scalar {
        let (module, name) = (self.subject.module, &self.subject.symbols.globals[id]);
        let global = &module.globals[id];
        self.doubt_if(global.thread_local.into(), format!("which threads can reach the thread-local {name}"));
        let class = if global.constant { Class::Immutable } else { Class::Shared };
        let preferred = self.subject.symbols.preferred_alignments.get(id).copied().flatten();
        let align = preferred.filter(|_| global.linkage == Linkage::Exact).unwrap_or(global.align);
        let start = self.symbol(name, class, global.linkage, global.size, align);
        let tables = &mut self.world.memory.tables;
        if global.constant && !tables.iter().any(|(known, _)| known.object == start.object) {
            tables.extend(contents(module, global).map(|bytes| (start.pointer(), bytes)));
        }
        start
    }

    fn symbol(&mut self, name: &str, class: Class, linkage: Linkage, size: Option<u64>, align: u64) -> Scalar {
        let start = self.world.objects.declare(&Declaration {
            class,
            key: name.to_owned(),
            name: name.to_owned(),
            align,
            size: size.unwrap_or(0),
            may_be_larger: size.is_none() || linkage != Linkage::Exact,
        });
        let absent = Term::from(linkage == Linkage::ExternWeak) & Term::unknown("absent", &[start.object], 0);
        Scalar::pick(absent, Scalar::defined(self.world.size(0)), start.into())
    }
}

/// The bytes of a small constant that holds only integers, with no padding.
fn contents(module: &Module, global: &Global) -> Option<Vec<u8>> {
    let size = global.size.filter(|&size| size <= MAX_TABLE && global.linkage == Linkage::Exact)?;
    let mut bytes = vec![None; size as usize];
    let mut pending = vec![(0, global.initializer?)];
    while let Some((offset, id)) = pending.pop() {
        let constant = &module.constants[id];
        let ty = module.types[constant.ty];
        let bits = match constant.kind {
            ConstantKind::Aggregate(ref elements) => {
                pending.extend(elements.iter().map(|&(inner, element)| (offset + inner, element)));
                continue;
            }
            ConstantKind::Int(bits) if ty.dense => bits,
            ConstantKind::Zero => 0,
            _ => return None,
        };
        let length = ty.size?;
        for index in 0..length {
            let place = if module.big_endian { length - 1 - index } else { index };
            *bytes.get_mut((offset + place) as usize)? = Some(bits.checked_shr(8 * index as u32).unwrap_or(0) as u8);
        }
    }
    bytes.into_iter().collect()
}

//! Turns a `seq::Subject` into a module of the judges' IR. What the old IR does not say becomes unknown.

mod annotations;
mod instructions;

use cranelift_entity::SecondaryMap;
use seqopt_ir as old;
use seqopt_judges_ir::*;

use super::subject::{Interface, Literal, Subject};
use crate::layout::Lane;

/// The module, and the subject's function in it. All other functions lose their bodies.
pub fn convert(subject: &Subject) -> (Module, FunctionId) {
    let (bits, big_endian) = (subject.details.pointer_bits, subject.module.big_endian);
    let layout = DataLayout { big_endian, pointer_bits: bits, index_bits: bits, ..DataLayout::default() };
    let insts = subject.body.blocks().flat_map(|block| subject.body.insts_of(block));
    let numbers = insts.zip((0..).map(|number| Some(InstId::from_u32(number)))).collect();
    let mut converter = Converter { subject, numbers, module: Module { layout, ..Module::default() }, unknown: None };
    converter.declare_symbols();
    let id = converter.declare(subject.function, "", &subject.details.interface);
    let (unknown, body) = (converter.unknown.take(), converter.body());
    let names =
        subject.details.arguments.iter().map(|name| name.trim_start_matches('%').into()).chain((0..).map(Name::Number));
    let function = &mut converter.module.functions[id];
    function.parameter_names = names.take(function.parameter_types.len()).collect();
    function.body = match unknown {
        Some(unknown) => Definition::Unknown(unknown, Some(body)),
        None => Definition::Known(body),
    };
    (converter.module, id)
}

struct Converter<'a> {
    subject: &'a Subject<'a>,
    module: Module,
    /// An edited body has gaps and is out of order, so each instruction gets its place in the text.
    numbers: SecondaryMap<old::InstId, Option<InstId>>,
    /// What has been found on the function or the instruction being converted.
    unknown: Option<Unknown>,
}

fn symbol(name: &str, spelling: Option<&String>, linkage: old::Linkage) -> Symbol {
    let binding = match linkage {
        old::Linkage::Exact => Binding::Exact,
        old::Linkage::Replaceable => Binding::Replaceable,
        old::Linkage::Declared => Binding::Declared,
        old::Linkage::ExternWeak => Binding::ExternWeak,
    };
    let symbol = Symbol::new(&name.into(), binding);
    Symbol { spelling: spelling.cloned().unwrap_or(symbol.spelling.clone()), ..symbol }
}

impl Converter<'_> {
    fn declare_symbols(&mut self) {
        let Subject { module, symbols, .. } = *self.subject;
        for (id, global) in &module.globals {
            let thread_local = global.thread_local.then_some(ThreadLocal::GeneralDynamic);
            self.module.globals.push(Global {
                symbol: Symbol { thread_local, ..symbol(&global.name, symbols.globals.get(id), global.linkage) },
                ty: TypeId::VOID,
                size: global.size,
                align: global.align,
                preferred_align: symbols.preferred_alignments.get(id).copied().flatten().unwrap_or(global.align),
                constant: global.constant,
                externally_initialized: false,
                attributes: Attributes::default(),
                initializer: Definition::Declared,
                variable: None,
            });
        }
        for (id, function) in &module.functions {
            let new = self.declare(function, &function.name, &Interface::default());
            let declared = &mut self.module.functions[new];
            declared.symbol = symbol(&function.name, symbols.functions.get(id), function.linkage);
            declared.body = match self.unknown.take() {
                Some(unknown) => Definition::Unknown(unknown, None),
                // The search only asks whether a callee has a body.
                None => function.body.as_ref().map_or(Definition::Declared, |_| Definition::Known(Body::default())),
            };
        }
        for (global, id) in module.globals.values().zip(self.module.globals.keys()) {
            if let Some(contents) = global.initializer.filter(|_| global.constant) {
                self.module.globals[id].initializer = Definition::Known(self.constant(contents));
            }
        }
    }

    fn declare(&mut self, function: &old::Function, name: &str, interface: &Interface) -> FunctionId {
        let parameter_types: Vec<_> = function.parameter_types.iter().map(|&ty| self.ty(ty)).collect();
        let (result_type, attributes) =
            (self.ty(function.result_type), self.attribute_list(&function.attributes, interface));
        let id = self.declare_typed(name, result_type, parameter_types, attributes);
        self.module.functions[id].variadic = function.variadic;
        id
    }

    fn declare_typed(
        &mut self,
        name: &str,
        result_type: TypeId,
        parameter_types: Vec<TypeId>,
        attributes: AttributeList,
    ) -> FunctionId {
        self.module.functions.push(Function {
            symbol: Symbol::new(&name.into(), Binding::Declared),
            source_name: None,
            signature: TypeId::VOID,
            result_type,
            parameter_types,
            parameter_names: Vec::new(),
            variadic: false,
            convention: 0,
            attributes,
            personality: None,
            body: Definition::Declared,
        })
    }

    fn sized(&mut self, kind: TypeKind, size: Option<u64>) -> TypeId {
        self.module.types.add(Type { size, stride: size, ..Type::unsized_of(kind) })
    }

    fn scalar_type(&mut self, Lane { bits, pointer, .. }: Lane) -> TypeId {
        let kind = if pointer {
            TypeKind::Pointer { address_space: 0, bits, index_bits: bits }
        } else {
            TypeKind::Int { bits }
        };
        self.sized(kind, Some(bits.div_ceil(8).into()))
    }

    /// A last field that is empty tells structures of different sizes apart.
    fn structure(&mut self, mut fields: Vec<(u64, TypeId)>, size: Option<u64>) -> TypeId {
        let end = self.sized(TypeKind::Struct { fields: [].into(), packed: false }, Some(0));
        fields.extend(size.map(|size| (size, end)));
        self.sized(TypeKind::Struct { fields: fields.into(), packed: false }, size)
    }

    /// An aggregate or a vector becomes a structure with the same lanes in the same fields.
    fn ty(&mut self, id: old::TypeId) -> TypeId {
        let (ty, layout) = (self.subject.module.types[id], self.subject.details.layouts.get(&id));
        let float = |bits| FloatKind::ALL.iter().copied().find(|kind| kind.bits() == bits);
        match (ty.kind, layout.filter(|it| !it.packed_bits).map(|it| (&it.lanes[..], &it.fields))) {
            (old::TypeKind::Void, _) => TypeId::VOID,
            (old::TypeKind::Int { bits }, _) => self.scalar_type(Lane { offset: 0, bits, pointer: false }),
            (old::TypeKind::Pointer { .. }, Some((&[lane], _))) => self.scalar_type(lane),
            (_, Some((&[lane], fields))) if let Some(kind) = float(lane.bits).filter(|_| fields.is_empty()) => {
                self.sized(TypeKind::Float(kind), ty.size)
            }
            (_, Some((lanes, fields))) => {
                let field = |range: &std::ops::Range<usize>| match lanes[range.clone()] {
                    [lane] => (lane.offset, self.scalar_type(lane)),
                    ref lanes => {
                        let scalars = lanes.iter().map(|&lane| (lane.offset, self.scalar_type(lane))).collect();
                        (0, self.structure(scalars, None))
                    }
                };
                let fields = fields.iter().map(field).collect();
                self.structure(fields, ty.size)
            }
            _ => self.sized(TypeKind::Unknown(Unknown::incomparable("a type with no layout")), None),
        }
    }

    fn value(&mut self, value: old::Value) -> Value {
        match value {
            old::Value::Inst(inst) => Value::Inst(self.numbers[inst].expect("an operand is in the body")),
            old::Value::Argument(index) => Value::Argument(index),
            old::Value::Constant(constant) => Value::Constant(self.constant(constant)),
        }
    }

    fn number(&mut self, value: u64) -> Value {
        let ty = self.scalar_type(Lane { offset: 0, bits: 64, pointer: false });
        Value::Constant(self.module.add_constant(ty, ConstantKind::Int(value.into())))
    }

    fn constant(&mut self, id: old::ConstId) -> ConstId {
        let constant = &self.subject.module.constants[id];
        let mut ty = self.ty(constant.ty);
        let kind = match constant.kind {
            old::ConstantKind::Int(bits) => ConstantKind::Int(bits),
            old::ConstantKind::Zero => ConstantKind::Zero,
            old::ConstantKind::Undef => ConstantKind::Undef,
            old::ConstantKind::Poison => ConstantKind::Poison,
            old::ConstantKind::Global(global) => ConstantKind::Global(GlobalId::from_u32(global.as_u32())),
            old::ConstantKind::Function(function) => ConstantKind::Function(FunctionId::from_u32(function.as_u32())),
            old::ConstantKind::Offset { base, bytes, flags } => {
                let steps = [old::GepStep::Field(bytes as u64)];
                ConstantKind::Expression(Box::new(self.gep(old::Value::Constant(base), &steps, flags)))
            }
            _ if let Some(literals) = self.subject.details.literals.get(&id) => {
                return self.of_literals(ty, &mut literals.iter());
            }
            old::ConstantKind::Aggregate(ref members) => {
                let members: Vec<_> = members.iter().map(|&(offset, member)| (offset, self.constant(member))).collect();
                let fields =
                    members.iter().map(|&(offset, member)| (offset, self.module.constants[member].ty)).collect();
                ty = self.structure(fields, None);
                ConstantKind::Aggregate(members.into_iter().map(|(_, member)| member).collect())
            }
            old::ConstantKind::Opaque => ConstantKind::Unknown(Unknown::incomparable("a constant with no literals")),
        };
        self.module.add_constant(ty, kind)
    }

    fn of_literals(&mut self, ty: TypeId, literals: &mut std::slice::Iter<Literal>) -> ConstId {
        let kind = match self.module.types[ty].kind.clone() {
            TypeKind::Struct { fields, .. } => {
                ConstantKind::Aggregate(fields.iter().map(|&(_, field)| self.of_literals(field, literals)).collect())
            }
            _ => match literals.next() {
                Some(Literal::Bits(bits)) => ConstantKind::Int(*bits),
                Some(Literal::Undef) => ConstantKind::Undef,
                Some(Literal::Poison) => ConstantKind::Poison,
                _ => ConstantKind::Unknown(Unknown::incomparable("a constant expression")),
            },
        };
        self.module.add_constant(ty, kind)
    }
}

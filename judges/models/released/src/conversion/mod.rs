//! Turns a module of the passes' IR into one of the judges' IR, as far as the search for litmus tests reads it.
//!
//! Globals, functions and blocks keep their numbers. What the passes' IR holds as opaque becomes unknown.

mod instructions;

use cranelift_entity::SecondaryMap;
use seqopt_ir as old;
use seqopt_judges_ir::*;

pub fn convert(source: &old::Module) -> Module {
    let layout = DataLayout { big_endian: source.big_endian, ..DataLayout::default() };
    let module = Module { triple: source.triple.clone(), layout, ..Module::default() };
    let mut converter = Converter { source, module, constants: SecondaryMap::new(), insts: SecondaryMap::new() };
    source.globals.values().for_each(|global| converter.declare_global(global));
    source.functions.values().for_each(|function| converter.declare_function(function));
    for (id, global) in &source.globals {
        let contents = global.initializer.map_or(Definition::Declared, |it| Definition::Known(converter.constant(it)));
        converter.module.globals[GlobalId::from_u32(id.as_u32())].initializer = contents;
    }
    for (id, _, body) in source.definitions() {
        converter.module.functions[function_id(id)].body = Definition::Known(converter.body(body));
    }
    converter.module
}

struct Converter<'a> {
    source: &'a old::Module,
    module: Module,
    constants: SecondaryMap<old::ConstId, Option<ConstId>>,
    /// The instructions of the current body, by their places in its text.
    insts: SecondaryMap<old::InstId, u32>,
}

fn function_id(function: old::FunctionId) -> FunctionId {
    FunctionId::from_u32(function.as_u32())
}

impl Converter<'_> {
    fn declare_global(&mut self, global: &old::Global) {
        let thread_local = global.thread_local.then_some(ThreadLocal::GeneralDynamic);
        self.module.globals.push(Global {
            symbol: Symbol { thread_local, ..Symbol::new(&global.name.as_str().into(), Binding::Exact) },
            ty: TypeId::VOID,
            size: global.size,
            align: global.align,
            preferred_align: global.align,
            constant: global.constant,
            externally_initialized: false,
            attributes: Attributes::default(),
            initializer: Definition::Declared,
            variable: None,
        });
    }

    fn declare_function(&mut self, function: &old::Function) {
        let function = Function {
            symbol: Symbol::new(&function.name.as_str().into(), Binding::Exact),
            source_name: None,
            signature: TypeId::VOID,
            result_type: self.ty(function.result_type),
            parameter_types: function.parameter_types.iter().map(|&ty| self.ty(ty)).collect(),
            parameter_names: Vec::new(),
            variadic: function.variadic,
            convention: 0,
            attributes: self.attributes(&function.attributes),
            personality: None,
            body: Definition::Declared,
        };
        self.module.functions.push(function);
    }

    /// The search looks only for `byval`.
    fn attributes(&self, list: &old::AttributeList) -> AttributeList {
        let of = |&id: &old::AttributesId| {
            let is_copied = self.source.attributes[id].has(old::Attribute::ByValue);
            is_copied.then_some(Attribute::ByValue(TypeId::VOID)).into_iter().collect()
        };
        AttributeList { parameters: list.parameters.iter().map(of).collect(), ..AttributeList::default() }
    }

    fn sized(&mut self, kind: TypeKind, size: Option<u64>) -> TypeId {
        self.module.types.add(Type { size, stride: size, ..Type::unsized_of(kind) })
    }

    fn ty(&mut self, id: old::TypeId) -> TypeId {
        let old::Type { kind, size, .. } = self.source.types[id];
        let kind = match kind {
            old::TypeKind::Void => TypeKind::Void,
            old::TypeKind::Int { bits } => TypeKind::Int { bits },
            old::TypeKind::Pointer { address_space, index_bits } => {
                TypeKind::Pointer { address_space, bits: size.map_or(index_bits, |size| 8 * size as u32), index_bits }
            }
            _ => TypeKind::Opaque(Name::Number(id.as_u32())),
        };
        self.sized(kind, size)
    }

    fn constant(&mut self, id: old::ConstId) -> ConstId {
        if let Some(known) = self.constants[id] {
            return known;
        }
        let constant = &self.source.constants[id];
        let mut ty = self.ty(constant.ty);
        let kind = match constant.kind {
            old::ConstantKind::Int(bits) => ConstantKind::Int(bits),
            old::ConstantKind::Zero => ConstantKind::Zero,
            old::ConstantKind::Undef => ConstantKind::Undef,
            old::ConstantKind::Poison => ConstantKind::Poison,
            old::ConstantKind::Global(global) => ConstantKind::Global(GlobalId::from_u32(global.as_u32())),
            old::ConstantKind::Function(function) => ConstantKind::Function(function_id(function)),
            old::ConstantKind::Offset { base, bytes, .. } => {
                let steps = [old::GepStep::Field(bytes as u64)];
                ConstantKind::Expression(Box::new(self.offset(old::Value::Constant(base), &steps)))
            }
            old::ConstantKind::Aggregate(ref members) => {
                let (offsets, members): (Vec<_>, Vec<_>) = members.iter().map(|it| (it.0, self.constant(it.1))).unzip();
                let fields = offsets.into_iter().zip(members.iter().map(|&it| self.module.constants[it].ty)).collect();
                ty = self.sized(TypeKind::Struct { fields, packed: false }, self.module.types[ty].size);
                ConstantKind::Aggregate(members.into())
            }
            old::ConstantKind::Opaque => {
                ConstantKind::Unknown(Unknown::incomparable("a constant that is no plain integer or address"))
            }
        };
        *self.constants[id].insert(self.module.add_constant(ty, kind))
    }
}

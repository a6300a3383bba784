//! One side's module, with the threads and variables of a context added.

use std::collections::BTreeSet;

use seqopt_explorer::memory::{self, Behaviour, Holder, Item, Limits, Model, Observed, Program, Span};
use seqopt_judges_ir::*;

use super::places::{OBJECT_BYTES, Owner, SharedPlace};
use super::plans::{Context, Deed, Plans, Spot, Statement, may_do_anything, place_name};
use crate::analysis::{Version, is_open_declaration, origin};

const LIMITS: Limits = Limits { loop_bound: 4, states: 5_000 };

/// Where the context's own variables lie in its one global. What it reads goes after them, 8 bytes for each value.
const EARLIER: u64 = 0;
const LATER: u64 = 8;
const MAILBOX: u64 = 16;
const READS: u64 = 24;

pub struct Stage {
    module: Module,
    function: FunctionId,
    threads: [FunctionId; 2],
    /// The declared callees that may do anything.
    open_callees: Vec<FunctionId>,
    places: Vec<(SharedPlace, GlobalId)>,
    /// The object of each argument that is a pointer.
    objects: Vec<Option<GlobalId>>,
    own: GlobalId,
    /// What the context's pointers point to, and what it reads in place of following null.
    object: GlobalId,
    /// How many bytes it reads behind a pointer.
    followed: u64,
    /// Whether plain accesses to shared memory run as relaxed ones.
    relaxes: bool,
    /// The parts of an outcome in the last run.
    pub items: Vec<Item>,
}

impl Stage {
    /// Only the `functions` keep their bodies. None if the module lacks one of the places.
    pub fn new(version: &Version, functions: &BTreeSet<FunctionId>, plans: &Plans, relaxes: bool) -> Option<Self> {
        let (original, function) = (version.subject.module, version.subject.function);
        let mut module = Module {
            layout: original.layout.clone(),
            types: original.types.clone(),
            constants: original.constants.clone(),
            globals: original.globals.clone(),
            aliases: original.aliases.clone(),
            debug: original.debug.clone(),
            ..Module::default()
        };
        for (id, old) in &original.functions {
            let body = match &old.body {
                Definition::Known(body) if functions.contains(&id) => {
                    let body = if id == version.id { version.subject.body } else { body };
                    Definition::Known(if relaxes { relaxed(original, body) } else { body.clone() })
                }
                Definition::Declared if functions.contains(&id) && is_open_declaration(original, old) => {
                    stand_in(&mut module, old.result_type, one_block())
                }
                Definition::Declared => Definition::Declared,
                _ => Definition::Unknown(Unknown::incomparable("a function that is called indirectly"), None),
            };
            module.functions.push(with_body(old, body));
        }
        let mut object = |&ty: &TypeId| original.types[ty].is_pointer().then(|| add_object(&mut module, "argument"));
        let objects: Vec<_> = function.parameter_types.iter().map(&mut object).collect();
        let owner = |place: &SharedPlace| match &place.owner {
            Owner::Argument(index) => objects[*index as usize],
            Owner::Variable(name) => {
                original.globals.iter().find(|(_, it)| it.symbol.spelling == *name).map(|(id, _)| id)
            }
        };
        let places = plans.places.iter().map(|place| Some((place.clone(), owner(place)?))).collect::<Option<_>>()?;
        let thread = Function {
            parameter_types: Vec::new(),
            attributes: AttributeList::default(),
            ..with_body(function, Definition::Declared)
        };
        let threads =
            [thread.clone(), Function { result_type: TypeId::VOID, ..thread }].map(|it| module.functions.push(it));
        let (own, object) = (add_object(&mut module, "context"), add_object(&mut module, "object"));
        Some(Self {
            module,
            function: version.id,
            threads,
            open_callees: functions
                .iter()
                .copied()
                .filter(|&id| may_do_anything(original, &original.functions[id]))
                .collect(),
            places,
            objects,
            own,
            object,
            followed: plans.followed,
            relaxes,
            items: Vec::new(),
        })
    }

    /// None if `explore` cannot run it.
    pub fn run(&mut self, context: &Context, model: Model) -> Option<Behaviour> {
        self.set_memory(&context.initial);
        self.items.clear();
        self.set_threads(context);
        let (function, module) = (&self.module.functions[self.function], &self.module);
        if module.types[function.result_type].scalar_bits().is_some() {
            self.items.insert(0, Item { name: "result".to_owned(), place: Holder::Result { thread: 0 }, signed: true });
        }
        for (place, global) in &self.places {
            let span = Span { global: *global, offset: place.offset, size: place.size };
            self.items.push(Item { name: place_name(function, place), place: Holder::Shared(span), signed: true });
        }
        let program = Program { module, threads: &self.threads, items: &self.items, lowered: false };
        let mut found = memory::explore(&program, model, LIMITS).ok()?;
        // The two sides need not number their objects alike.
        let unnamed =
            |it: Observed| if let Observed::Address(_) = it { Observed::Address("a pointer".to_owned()) } else { it };
        found.states = found.states.into_iter().map(|state| state.into_iter().map(unnamed).collect()).collect();
        Some(found)
    }

    /// A variable that has a place starts as zero elsewhere.
    fn set_memory(&mut self, values: &[u64]) {
        let mut fields: Vec<_> = self.places.clone().into_iter().zip(values).collect();
        fields.sort_by_key(|((place, global), _)| (*global, place.offset));
        for fields in fields.chunk_by(|a, b| a.0.1 == b.0.1) {
            let byte = self.constant(1, false, 0);
            let mut members = Vec::from_iter((fields[0].0.0.offset > 0).then_some((0, byte)));
            members.extend(
                fields
                    .iter()
                    .map(|((place, _), value)| (place.offset, self.constant(place.size, place.holds_pointer, **value))),
            );
            let kind = TypeKind::Struct {
                fields: members.iter().map(|&(at, id)| (at, self.module.constants[id].ty)).collect(),
                packed: true,
            };
            let ty = add_type(&mut self.module, kind, OBJECT_BYTES);
            let contents =
                self.module.add_constant(ty, ConstantKind::Aggregate(members.into_iter().map(|(_, id)| id).collect()));
            self.module.globals[fields[0].0.1].initializer = Definition::Known(contents);
        }
    }

    fn set_threads(&mut self, context: &Context) {
        let [mut first, mut second] = [(); 2].map(|()| one_block());
        context.before.iter().for_each(|it| self.add_statement(&mut first, it, None));
        let result = self.add_call(&mut first, &context.arguments);
        context.after.iter().for_each(|it| self.add_statement(&mut first, it, result));
        context.other.iter().for_each(|it| self.add_statement(&mut second, it, None));
        let mut callee = one_block();
        context.callee.iter().for_each(|it| self.add_statement(&mut callee, it, None));
        for &id in &self.open_callees {
            let ty = self.module.functions[id].result_type;
            self.module.functions[id].body = stand_in(&mut self.module, ty, callee.clone());
        }
        for (thread, (mut body, result)) in self.threads.into_iter().zip([(first, result), (second, None)]) {
            perform(&mut body, Op::Return(result));
            self.module.functions[thread].body = Definition::Known(body);
        }
    }

    fn add_call(&mut self, body: &mut Body, values: &[u64]) -> Option<Value> {
        let Function { signature, convention, result_type, parameter_types, .. } =
            with_body(&self.module.functions[self.function], Definition::Declared);
        let argument = |(index, (&ty, &value)): (usize, (&TypeId, &u64))| match self.objects[index] {
            Some(object) => Value::Constant(self.module.add_constant(ty, ConstantKind::Global(object))),
            None => Value::Constant(self.module.add_constant(ty, ConstantKind::Int(value.into()))),
        };
        let call = Call {
            arguments: parameter_types.iter().zip(values).enumerate().map(argument).collect(),
            callee: Callee::Direct(self.function),
            signature,
            convention,
            attributes: AttributeList::default(),
            bundles: Box::default(),
            kind: CallKind::Plain,
            flags: Flags::empty(),
        };
        Some(append(body, Op::Call(Box::new(call)), result_type)).filter(|_| result_type != TypeId::VOID)
    }

    fn add_statement(
        &mut self,
        body: &mut Body,
        &Statement { deed, ordering, value }: &Statement,
        result: Option<Value>,
    ) {
        let spot = match deed {
            Deed::Fence => return perform(body, Op::Fence { ordering, scope: SyncScope::System }),
            Deed::Publish => Spot::Mailbox,
            Deed::Read(spot) | Deed::Write(spot) | Deed::Exchange(spot) | Deed::Follow(spot) => spot,
        };
        let (global, offset, size, holds_pointer) = match spot {
            Spot::Used(index) => {
                let (place, global) = &self.places[index];
                (*global, place.offset, place.size, place.holds_pointer)
            }
            Spot::Earlier => (self.own, EARLIER, 4, false),
            Spot::Later => (self.own, LATER, 4, false),
            Spot::Mailbox => (self.own, MAILBOX, self.pointer_bytes(), true),
        };
        let value = self.constant(size, holds_pointer, value);
        let (ty, value) = (self.module.constants[value].ty, Value::Constant(value));
        let access = Access { ordering, ..plain(self.address(body, global, offset), ty) };
        let read = match deed {
            Deed::Read(_) => append(body, Op::Load { access }, ty),
            Deed::Exchange(_) => append(body, Op::Rmw { access, operation: RmwOp::Xchg, value }, ty),
            Deed::Follow(_) => self.follow(body, access),
            _ => {
                return perform(
                    body,
                    Op::Store { access, value: result.filter(|_| deed == Deed::Publish).unwrap_or(value) },
                );
            }
        };
        let ty = self.module.type_of(&self.module.functions[self.function], body, read);
        let span = Span {
            global: self.own,
            offset: READS + 8 * self.items.len() as u64,
            size: self.module.types[ty].size.unwrap_or(size),
        };
        let access = plain(self.address(body, span.global, span.offset), ty);
        perform(body, Op::Store { access, value: read });
        self.items.push(Item { name: format!("r{}", self.items.len() + 1), place: Holder::Shared(span), signed: true });
    }

    fn follow(&mut self, body: &mut Body, access: Access) -> Value {
        let [null, spare] = [0, 1].map(|value| Value::Constant(self.constant(self.pointer_bytes(), true, value)));
        let (pointer, flags) = (append(body, Op::Load { access }, access.ty), Flags::empty());
        let truth = add_type(&mut self.module, TypeKind::Int { bits: 1 }, 1);
        let condition =
            append(body, Op::Compare { predicate: Predicate::Eq, left: pointer, right: null, flags }, truth);
        let pointer = append(body, Op::Select { condition, if_true: spare, if_false: pointer, flags }, access.ty);
        let ty = add_type(&mut self.module, TypeKind::Int { bits: 8 * self.followed as u32 }, self.followed);
        let ordering = if self.relaxes { Ordering::Monotonic } else { Ordering::NotAtomic };
        append(body, Op::Load { access: Access { ordering, ..plain(pointer, ty) } }, ty)
    }

    fn pointer_bytes(&self) -> u64 {
        (self.module.layout.pointer_bits / 8).into()
    }

    fn constant(&mut self, size: u64, is_pointer: bool, value: u64) -> ConstId {
        let ty = if is_pointer {
            pointer_type(&mut self.module)
        } else {
            add_type(&mut self.module, TypeKind::Int { bits: 8 * size as u32 }, size)
        };
        let kind = match (is_pointer, value) {
            (false, _) => ConstantKind::Int(value.into()),
            (true, 0) => ConstantKind::Zero,
            (true, _) => ConstantKind::Global(self.object),
        };
        self.module.add_constant(ty, kind)
    }

    fn address(&mut self, body: &mut Body, global: GlobalId, offset: u64) -> Value {
        let (ty, index) = (pointer_type(&mut self.module), self.constant(4, false, offset));
        let base = Value::Constant(self.module.add_constant(ty, ConstantKind::Global(global)));
        let steps = [GepStep { index: Value::Constant(index), stride: Stride::Elements(1) }].into();
        append(body, Op::Gep { source: ty, base, steps, flags: Flags::empty(), in_range: None }, ty)
    }
}

fn one_block() -> Body {
    let mut body = Body::default();
    body.add_block(Name::Number(0), BlockList::new());
    body
}

fn append(body: &mut Body, op: Op, ty: TypeId) -> Value {
    Value::Inst(body.append(Body::ENTRY, Inst::new(op, ty)))
}

fn perform(body: &mut Body, op: Op) {
    append(body, op, TypeId::VOID);
}

fn plain(pointer: Value, ty: TypeId) -> Access {
    Access { pointer, ty, align: 1, ordering: Ordering::NotAtomic, scope: SyncScope::System, volatile: false }
}

fn add_type(module: &mut Module, kind: TypeKind, size: u64) -> TypeId {
    module.types.add(Type { size: Some(size), stride: Some(size), ..Type::unsized_of(kind) })
}

fn pointer_type(module: &mut Module) -> TypeId {
    let DataLayout { pointer_bits: bits, index_bits, .. } = module.layout;
    add_type(module, TypeKind::Pointer { address_space: 0, bits, index_bits }, (bits / 8).into())
}

/// `explore` takes a variable that is only declared for zero.
fn add_object(module: &mut Module, name: &str) -> GlobalId {
    let element = add_type(module, TypeKind::Int { bits: 8 }, 1);
    let ty = add_type(module, TypeKind::Array { element, count: OBJECT_BYTES }, OBJECT_BYTES);
    module.globals.push(Global {
        symbol: Symbol::new(&name.into(), Binding::Exact),
        ty,
        size: Some(OBJECT_BYTES),
        align: OBJECT_BYTES,
        preferred_align: OBJECT_BYTES,
        constant: false,
        externally_initialized: false,
        attributes: Attributes::default(),
        initializer: Definition::Declared,
        variable: None,
    })
}

/// A copy that leaves out the old body, which may be large.
fn with_body(old: &Function, body: Definition<Body>) -> Function {
    Function {
        symbol: old.symbol.clone(),
        source_name: None,
        parameter_types: old.parameter_types.clone(),
        parameter_names: old.parameter_names.clone(),
        attributes: old.attributes.clone(),
        body,
        ..*old
    }
}

/// A callee that runs `body`, and returns a zero of the type `ty`.
fn stand_in(module: &mut Module, ty: TypeId, mut body: Body) -> Definition<Body> {
    let zero = (ty != TypeId::VOID).then(|| Value::Constant(module.add_constant(ty, ConstantKind::Zero)));
    perform(&mut body, Op::Return(zero));
    Definition::Known(body)
}

/// A racy plain read may give anything, so it may give what a relaxed one does.
fn relaxed(module: &Module, body: &Body) -> Body {
    let mut relaxed = body.clone();
    for inst in body.insts() {
        if let Op::Load { access } | Op::Store { access, .. } = &mut relaxed[inst].op
            && access.ordering == Ordering::NotAtomic
            && !matches!(origin(module, body, access.pointer).0, Value::Inst(base) if matches!(body[base].op, Op::Alloca { .. }))
        {
            access.ordering = Ordering::Monotonic;
        }
    }
    relaxed
}

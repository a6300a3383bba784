//! What a function's header or a call says, sorted by whether a transformation may change it.

use std::collections::BTreeSet;
use std::fmt;

use seqopt_judges_ir::*;

/// One thing that a header or a call says. It means the same in either module.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Clause {
    Attribute(Attribute),
    /// That of the result, or of a parameter.
    Type(TypeId),
    /// With this many named parameters.
    Variadic(usize),
    Convention(u32),
    Personality(Digest),
    Invoke,
    Tail,
    MustTail,
    FastMath(Flag),
    Assembly(Digest),
    /// Its place among the bundles, and the types of its operands.
    Bundle(usize, BundleTag, Vec<TypeId>),
    /// Of a body: a constant's `inrange`, a loop's `llvm.loop.parallel_accesses`, and how often it declares scopes.
    InRange(Digest),
    ParallelAccesses(Digest),
    ScopeDeclarations(usize),
}

/// Position 0 is the function and its result, and the parameters follow. What is modelled exactly is left out.
#[derive(Clone, Default)]
pub struct Interface {
    /// Types, conventions and whatever else both sides must agree on.
    pub fixed: BTreeSet<(usize, Clause)>,
    /// Promises that the target may drop, but not add.
    pub promises: BTreeSet<(usize, Clause)>,
}

impl Interface {
    pub fn of_header(module: &Module, function: &Function) -> Self {
        let mut interface = Self::default();
        interface.add_types(function.result_type, function.parameter_types.iter().copied());
        interface.add_signature(module, function.signature, function.convention, &function.attributes);
        interface.fixed.extend(function.personality.map(|id| (0, Clause::Personality(module.constants[id].digest))));
        interface
    }

    /// `tail` promises something only where the caller `has_stack`.
    pub fn of_call(
        module: &Module,
        call: &Call,
        type_of: impl Fn(Value) -> TypeId,
        result: TypeId,
        has_stack: bool,
    ) -> Self {
        let mut interface = Self::default();
        interface.add_types(result, call.arguments.iter().map(|&argument| type_of(argument)));
        interface.add_signature(module, call.signature, call.convention, &call.attributes);
        match &call.callee {
            Callee::Direct(callee) => {
                let callee = &module.functions[*callee];
                interface.add_signature(module, callee.signature, callee.convention, &callee.attributes);
            }
            Callee::Asm(assembly) => _ = interface.fixed.insert((0, Clause::Assembly(Digest::of(assembly)))),
            Callee::Indirect(_) => {}
        }
        match call.kind {
            CallKind::Plain => {}
            CallKind::Tail => interface.promises.extend(has_stack.then_some((0, Clause::Tail))),
            CallKind::MustTail => _ = interface.fixed.insert((0, Clause::MustTail)),
            CallKind::Invoke | CallKind::CallBr => _ = interface.fixed.insert((0, Clause::Invoke)),
        }
        interface.promises.extend(call.flags.iter().map(|flag| (0, Clause::FastMath(flag))));
        for (index, bundle) in call.bundles.iter().enumerate() {
            let types = bundle.operands.iter().map(|&operand| type_of(operand)).collect();
            interface.fixed.insert((0, Clause::Bundle(index, bundle.tag, types)));
        }
        interface
    }

    fn add_types(&mut self, result: TypeId, parameters: impl Iterator<Item = TypeId>) {
        self.fixed.extend([result].into_iter().chain(parameters).map(Clause::Type).enumerate());
    }

    fn add_signature(&mut self, module: &Module, signature: TypeId, convention: u32, attributes: &AttributeList) {
        self.fixed.insert((0, Clause::Convention(convention)));
        if let TypeKind::Function { parameters, variadic: true, .. } = &module.types[signature].kind {
            self.fixed.insert((0, Clause::Variadic(parameters.len())));
        }
        for (index, set) in attributes.sets().enumerate() {
            set.iter().for_each(|attribute| self.add_attribute(index.saturating_sub(1), attribute, set));
        }
    }

    /// An attribute that is not listed here must not change.
    fn add_attribute(&mut self, position: usize, attribute: &Attribute, set: &Attributes) {
        use Attribute::*;
        let clauses = match attribute {
            // With `byval`, the alignment is that of the copy.
            Align(_) if set.by_value().is_some() => &mut self.fixed,
            // The model gives these their exact meaning on either side.
            Align(_) | Dereferenceable(_) | NonNull | NoReturn | NoUndef | Range { .. } => return,
            // Without one of these a function has fewer cases of poison and undefined behaviour.
            AllocAlign
            | AllocKind(_)
            | AllocPointer
            | AllocSize(..)
            | Captures(_)
            | DeadOnReturn
            | DeadOnUnwind
            | DereferenceableOrNull(_)
            | Initializes(_)
            | Memory(_)
            | MustProgress
            | NoAlias
            | NoCallback
            | NoCreateUndefOrPoison
            | NoFpClass(_)
            | NoFree
            | NoRecurse
            | NoSync
            | NoUnwind
            | ReadNone
            | ReadOnly
            | Returned
            | Speculatable
            | WillReturn
            | Writable
            | WriteOnly => &mut self.promises,
            _ => &mut self.fixed,
        };
        clauses.insert((position, Clause::Attribute(attribute.clone())));
    }

    /// The clauses that keep `target` from standing in for this, with their positions.
    pub fn conflicts<'a>(&'a self, target: &'a Self) -> impl Iterator<Item = &'a (usize, Clause)> {
        self.fixed.symmetric_difference(&target.fixed).chain(target.promises.difference(&self.promises))
    }

    pub fn conflict<'a>(&'a self, target: &'a Self) -> Option<&'a Clause> {
        self.conflicts(target).next().map(|(_, clause)| clause)
    }
}

/// An attribute as LLVM spells it, but without its type.
pub fn show_attribute(attribute: &Attribute) -> String {
    match attribute {
        Attribute::ByReference(_) => "byref".to_owned(),
        Attribute::ByValue(_) => "byval".to_owned(),
        Attribute::ElementType(_) => "elementtype".to_owned(),
        Attribute::StructReturn(_) => "sret".to_owned(),
        _ => Module::default().show_attribute(attribute),
    }
}

impl fmt::Display for Clause {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Attribute(attribute) => return write!(out, "`{}`", show_attribute(attribute)),
            Self::FastMath(flag) => return write!(out, "`{}`", flag.keyword()),
            Self::Type(_) | Self::Variadic(_) => "a type",
            Self::Convention(_) => "the calling convention",
            Self::Personality(_) => "`personality`",
            Self::Invoke => "`invoke`",
            Self::Tail => "`tail`",
            Self::MustTail => "`musttail`",
            Self::Assembly(_) => "the assembly",
            Self::Bundle(..) => "an operand bundle",
            Self::InRange(_) => "`inrange`",
            Self::ParallelAccesses(_) => "`llvm.loop.parallel_accesses`",
            Self::ScopeDeclarations(_) => "the declarations of alias scopes",
        })
    }
}

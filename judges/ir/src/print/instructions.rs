//! Instructions.

use super::constants::{show_flags, signed};
use super::{address_space, convention, joined, list, remark, when, words};
use crate::*;

pub struct Printer<'a> {
    pub module: &'a Module,
    pub function: &'a Function,
    pub body: &'a Body,
    /// Whether to leave out what a person seldom needs.
    pub brief: bool,
}

impl Printer<'_> {
    pub fn instruction(&self, id: InstId) -> String {
        let inst = &self.body[id];
        let (op, unknown) = match &inst.op {
            Op::Unknown(unknown) => (&unknown.rest, Some(&unknown.unknown)),
            op => (op, None),
        };
        let result = if inst.name == Name::None { String::new() } else { format!("%{} =", inst.name) };
        let code = words!(result, self.operation(id, op));
        if self.brief {
            return code;
        }
        let metadata = inst.metadata.iter().flat_map(|metadata| self.attachments(metadata, inst.ty));
        words!(list([code].into_iter().chain(metadata)), remark(unknown))
    }

    fn value(&self, value: Value) -> String {
        match value {
            Value::Inst(inst) => format!("%{}", self.body[inst].name),
            Value::Argument(index) => format!("%{}", self.function.parameter_names[index as usize]),
            Value::Constant(constant) => self.module.show_constant(constant),
        }
    }

    fn type_of(&self, value: Value) -> String {
        self.module.show_type(self.module.type_of(self.function, self.body, value))
    }

    fn typed(&self, value: Value) -> String {
        format!("{} {}", self.type_of(value), self.value(value))
    }

    fn all_typed(&self, values: &[Value]) -> String {
        list(values.iter().map(|&value| self.typed(value)))
    }

    fn align(&self, align: u64) -> String {
        if self.brief { String::new() } else { format!("align {align}") }
    }

    fn operation(&self, id: InstId, op: &Op) -> String {
        let (ty, operands) = (self.module.show_type(self.body[id].ty), op.operands());
        let flags = show_flags(op.flags(), matches!(op, Op::Gep { .. }));
        let all = || self.all_typed(&operands);
        let pair = || format!("{}, {}", self.typed(operands[0]), self.value(operands[1]));
        match op {
            Op::Alloca { .. }
            | Op::Load { .. }
            | Op::Store { .. }
            | Op::Rmw { .. }
            | Op::CmpXchg { .. }
            | Op::Fence { .. } => self.memory(id, op),
            Op::VaArg { .. } => format!("va_arg {}, {ty}", all()),
            Op::Phi { incoming, .. } => {
                let way =
                    |&(block, value): &(_, _)| format!("[ {}, %{} ]", self.value(value), self.body.block_name(block));
                words!("phi", flags, ty, list(incoming.iter().map(way)))
            }
            Op::Freeze(_) => words!("freeze", all()),
            Op::Gep { source, .. } => words!("getelementptr", flags, list([self.module.show_type(*source), all()])),
            Op::Binary { operation, .. } => words!(operation, flags, pair()),
            Op::Compare { predicate, .. } => words!("icmp", flags, predicate, pair()),
            Op::FloatBinary { operation, .. } => words!(operation, flags, pair()),
            Op::FloatCompare { predicate, .. } => words!("fcmp", flags, predicate, pair()),
            Op::FloatNegate { .. } => words!("fneg", flags, all()),
            Op::Cast { operation, .. } => words!(operation, flags, all(), "to", ty),
            Op::Select { .. } => words!("select", flags, all()),
            Op::ExtractValue { path, .. } => format!("extractvalue {}, {}", all(), list(path)),
            Op::InsertValue { path, .. } => format!("insertvalue {}, {}", all(), list(path)),
            Op::ExtractElement { .. } => words!("extractelement", all()),
            Op::InsertElement { .. } => words!("insertelement", all()),
            Op::Shuffle { mask, .. } => format!("shufflevector {}, {}", all(), self.mask(id, mask)),
            Op::LandingPad { cleanup, clauses } => {
                let clause = |&clause: &Value| match self.module.types
                    [self.module.type_of(self.function, self.body, clause)]
                .kind
                {
                    TypeKind::Array { .. } => words!("filter", self.typed(clause)),
                    _ => words!("catch", self.typed(clause)),
                };
                words!("landingpad", ty, when(*cleanup, "cleanup"), joined(clauses.iter().map(clause), " "))
            }
            _ => self.control(id, op),
        }
    }

    fn mask(&self, id: InstId, mask: &[Option<u32>]) -> String {
        let scalable = self.module.types[self.body[id].ty].member_count().is_none();
        let lanes = match mask {
            _ if mask.iter().all(|&lane| lane == Some(0)) => "zeroinitializer".to_owned(),
            _ if mask.iter().all(Option::is_none) => "poison".to_owned(),
            _ => format!(
                "<{}>",
                list(mask.iter().map(|lane| lane.map_or("i32 poison".to_owned(), |it| format!("i32 {it}"))))
            ),
        };
        format!("<{}{} x i32> {lanes}", when(scalable, "vscale x "), mask.len())
    }

    fn scope(&self, scope: SyncScope) -> String {
        let name = self.module.scope_name(scope);
        if name.is_empty() { String::new() } else { format!("syncscope({})", Quoted(name.as_bytes())) }
    }

    fn memory(&self, id: InstId, op: &Op) -> String {
        let access = match *op {
            Op::Fence { ordering, scope } => return words!("fence", self.scope(scope), ordering),
            Op::Alloca { allocated, count, align, .. } => {
                let is_one = self.module.unsigned(count) == Some(1) && self.type_of(count) == "i32";
                let TypeKind::Pointer { address_space: space, .. } = self.module.types[self.body[id].ty].kind else {
                    unreachable!("a slot is a pointer")
                };
                let count = if is_one { String::new() } else { self.typed(count) };
                return words!(
                    "alloca",
                    list([self.module.show_type(allocated), count, self.align(align), address_space(space)])
                );
            }
            _ => op.access().expect("the rest are accesses"),
        };
        let (atomic, volatile) =
            (when(access.ordering != Ordering::NotAtomic, "atomic"), when(access.volatile, "volatile"));
        let (pointer, ordering) = (self.typed(access.pointer), words!(self.scope(access.scope), access.ordering));
        let code = match *op {
            Op::Store { value, .. } => words!("store", atomic, volatile, list([self.typed(value), pointer]), ordering),
            Op::Rmw { operation, .. } => {
                words!("atomicrmw", volatile, operation, self.all_typed(&op.operands()), ordering)
            }
            Op::CmpXchg { failure, weak, .. } => {
                words!("cmpxchg", when(weak, "weak"), volatile, self.all_typed(&op.operands()), ordering, failure)
            }
            _ => words!("load", atomic, volatile, list([self.module.show_type(access.ty), pointer]), ordering),
        };
        list([code, self.align(access.align)])
    }

    fn control(&self, id: InstId, op: &Op) -> String {
        let successors = self.body.successors(self.body.block_of(id)).iter();
        let labels: Vec<_> = successors.map(|&block| format!("label %{}", self.body.block_name(block))).collect();
        match op {
            Op::Call(call) => match call.kind {
                CallKind::Plain => words!("call", self.call(id, call)),
                CallKind::Tail => words!("tail call", self.call(id, call)),
                CallKind::MustTail => words!("musttail call", self.call(id, call)),
                CallKind::Invoke => words!("invoke", self.call(id, call), "to", labels[0], "unwind", labels[1]),
                CallKind::CallBr => format!("callbr {} to {} [{}]", self.call(id, call), labels[0], list(&labels[1..])),
            },
            Op::Jump => words!("br", list(labels)),
            Op::Branch { condition } => format!("br {}, {}", self.typed(*condition), list(labels)),
            Op::Switch { value, cases } => {
                let cases =
                    cases.iter().zip(&labels[1..]).map(|(&case, label)| format!("{}, {label}", self.typed(case)));
                format!("switch {}, {} [ {} ]", self.typed(*value), labels[0], joined(cases, " "))
            }
            Op::IndirectBranch { address } => format!("indirectbr {}, [{}]", self.typed(*address), list(labels)),
            Op::Return(value) => words!("ret", value.map_or("void".to_owned(), |value| self.typed(value))),
            Op::Resume(value) => words!("resume", self.typed(*value)),
            Op::Funclet { operation, operands, unwinds } => {
                let (pad, (unwind, others)) = (self.value(operands[0]), labels.split_at(usize::from(*unwinds)));
                let unwind = unwind.first().map_or("to caller", String::as_str);
                match operation {
                    FuncletOp::CatchSwitch => format!("{operation} within {pad} [{}] unwind {unwind}", list(others)),
                    FuncletOp::CatchPad | FuncletOp::CleanupPad => {
                        format!("{operation} within {pad} [{}]", self.all_typed(&operands[1..]))
                    }
                    FuncletOp::CatchReturn => format!("{operation} from {pad} to {}", others[0]),
                    FuncletOp::CleanupReturn => format!("{operation} from {pad} unwind {unwind}"),
                }
            }
            _ => "unreachable".to_owned(),
        }
    }

    fn call(&self, id: InstId, call: &Call) -> String {
        let module = self.module;
        let callee = match &call.callee {
            Callee::Direct(callee) => module.functions[*callee].symbol.spelling.clone(),
            Callee::Indirect(pointer) => self.value(*pointer),
            Callee::Asm(asm) => words!(
                "asm",
                when(asm.side_effects, "sideeffect"),
                when(asm.aligns_stack, "alignstack"),
                when(asm.intel_dialect, "inteldialect"),
                when(asm.may_unwind, "unwind"),
                list([&asm.template, &asm.constraints].map(|text| Quoted(text.as_bytes()))),
            ),
        };
        let argument = |(&value, set)| words!(self.type_of(value), module.show_attributes(set), self.value(value));
        let forwards = when(call.kind == CallKind::MustTail && self.function.variadic, "...").to_owned();
        let arguments = list(call.arguments.iter().zip(&call.attributes.parameters).map(argument).chain([forwards]));
        let is_variadic = matches!(module.types[call.signature].kind, TypeKind::Function { variadic: true, .. });
        let bundles = list(call.bundles.iter().map(|it| format!("\"{}\"({})", it.tag, self.all_typed(&it.operands))));
        words!(
            show_flags(call.flags, false),
            convention(call.convention),
            module.show_attributes(&call.attributes.result),
            module.show_type(if is_variadic { call.signature } else { self.body[id].ty }),
            format_args!("{callee}({arguments})"),
            when(!self.brief, &module.show_attributes(&call.attributes.function)),
            when(!bundles.is_empty(), &format!("[ {bundles} ]")),
        )
    }

    fn attachments(&self, metadata: &Metadata, ty: TypeId) -> Vec<String> {
        let marks = [(metadata.noundef, "noundef"), (metadata.nonnull, "nonnull"), (metadata.strong, "seqopt.strong")];
        let mut all: Vec<_> = marks.into_iter().filter(|it| it.0).map(|(_, kind)| format!("!{kind} !{{}}")).collect();
        all.extend(metadata.align.map(|align| format!("!align !{{i64 {align}}}")));
        if !metadata.range.is_empty() {
            let bits = self.module.types[self.module.types.element(ty)].scalar_bits().unwrap_or(128).min(128);
            let element = self.module.show_type(self.module.types.element(ty));
            let bounds = metadata.range.iter().flat_map(|&(low, high)| [low, high]);
            all.push(format!("!range !{{{}}}", list(bounds.map(|bound| format!("{element} {}", signed(bound, bits))))));
        }
        all.extend(self.module.loop_node(metadata).map(|number| format!("!llvm.loop !{number}")));
        let nodes = metadata.nodes.iter().filter(|(kind, _)| *kind != NodeKind::ParallelAccesses);
        all.extend(nodes.map(|(kind, node)| format!("!{kind} !{}", node.0)));
        all
    }
}

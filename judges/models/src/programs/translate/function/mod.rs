//! Translates one function: its registers, its blocks and the edges between them.

mod calls;
mod instructions;

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use seqopt_judges_ir::{self as ir, BinaryOp, BlockId, Body, CastOp, Definition, Flow, InstId, Linkage, TypeId, Value};

use super::Unit;
use super::constants::{Constants, Refusal};
use super::ranges::{self, Range};
use super::scopes::{self, ScopeStep};
use crate::arithmetic::Word;
use crate::programs::code::{Edge, EdgeKind, Function, Line, Op, Operand, Register};
use crate::programs::symbols::{ATOMIC_PREFIX, canonical, prints};

pub(super) fn translate(unit: &mut Unit, source: &ir::Function) -> Function {
    let name = source.source_name.clone().filter(|name| !name.is_empty());
    let mut function = Function {
        symbol: canonical(&source.symbol.name),
        name: name.unwrap_or_else(|| source.symbol.name.clone()),
        is_variadic: source.variadic,
        ..Function::default()
    };
    let refused =
        |function, what| Function { ops: vec![Op::Unsupported(what)], lines: vec![Line::default()], ..function };
    let body = match &source.body {
        _ if source.symbol.linkage == Linkage::AvailableExternally && prints(&function.symbol) => return function,
        Definition::Declared => return function,
        Definition::Unknown(unknown, _) => return refused(function, unknown.what.clone()),
        Definition::Known(body) => body,
    };
    let Some(flow) = Flow::of(body) else { return refused(function, "so deep a nest of loops".into()) };
    let (registers, line, choices) = Default::default();
    let (constants, needed, users) = (Constants(unit.module), needed(body), body.users());
    let scopes = scopes::find(unit.module, body, &flow, &users);
    let mut translator = Translator {
        scopes,
        unit,
        constants,
        source,
        body,
        flow,
        needed,
        users,
        function: &mut function,
        registers,
        line,
        choices,
    };
    if let Err(refusal) = translator.parameters() {
        translator.emit(Op::Unsupported(refusal));
    }
    translator.blocks();
    function
}

/// What an access, a call or a branch uses, be it by way of arithmetic. A count of spins that feeds only itself is not
/// among them, so it does not make one turn differ from the next.
fn needed(body: &Body) -> EntitySet<InstId> {
    use BinaryOp::{Add, And, Mul, Shl, Sub};
    let only_computes = |&inst: &InstId| {
        matches!(
            body[inst].op,
            ir::Op::Phi { .. }
                | ir::Op::Binary { operation: Add | Sub | Mul | Shl | And, .. }
                | ir::Op::Cast { operation: CastOp::ZExt | CastOp::SExt | CastOp::Trunc, .. }
        )
    };
    let (mut needed, mut open) = (EntitySet::new(), Vec::from_iter(body.insts().filter(|inst| !only_computes(inst))));
    while let Some(user) = open.pop() {
        if needed.insert(user) {
            let inst = |operand| if let Value::Inst(used) = operand { Some(used) } else { None };
            open.extend(body[user].op.operands().into_iter().filter_map(inst));
        }
    }
    needed
}

struct Translator<'a, 'module> {
    unit: &'a mut Unit<'module>,
    constants: Constants<'module>,
    source: &'a ir::Function,
    body: &'a Body,
    flow: Flow,
    needed: EntitySet<InstId>,
    users: SecondaryMap<InstId, Vec<InstId>>,
    scopes: FxHashMap<InstId, ScopeStep>,
    function: &'a mut Function,
    /// The first register of each value.
    registers: FxHashMap<Value, Register>,
    line: Line,
    /// For the calls that choose a value, what they choose from.
    choices: FxHashMap<InstId, Range>,
}

impl Translator<'_, '_> {
    fn parameters(&mut self) -> Result<(), Refusal> {
        let parameters = (0..self.source.parameter_types.len() as u32).map(Value::Argument);
        let arrivals: Vec<_> = parameters.clone().map(|it| self.register(it)).collect::<Result<_, _>>()?;
        self.function.parameters = self.function.registers;
        for ((parameter, arrival), attributes) in parameters.zip(arrivals).zip(&self.source.attributes.parameters) {
            if let Some(ty) = attributes.by_value() {
                let (to, count, size) = (self.fresh(1), self.constant(1.into()), self.constants.size(ty));
                let variable = self.variable(parameter);
                self.emit(Op::Alloca { to, size, count, variable, is_dynamic: false });
                self.emit(Op::Copy { to: Operand::Register(to), from: Operand::Register(arrival), size });
                self.registers.insert(parameter, to);
            }
        }
        Ok(())
    }

    /// Gives, for each instruction, the calls whose choices it may tell from the values that they stand in for.
    fn find_choices(&mut self) -> FxHashMap<InstId, Vec<InstId>> {
        let mut samples: FxHashMap<InstId, Vec<InstId>> = FxHashMap::default();
        for call in self.body.insts() {
            let Some(range) = ranges::of_call(self.unit.module, self.body, &self.users, call) else { continue };
            for &user in &range.telling {
                // A phi has no code of its own, so the choice itself counts as the use.
                let next = self.body.next(call).filter(|_| matches!(self.body[user].op, ir::Op::Phi { .. }));
                samples.entry(next.unwrap_or(user)).or_default().push(call);
            }
            self.choices.insert(call, range);
        }
        samples
    }

    fn blocks(&mut self) {
        let (body, mut samples) = (self.body, self.find_choices());
        let is_section =
            self.function.symbol.strip_prefix(ATOMIC_PREFIX).is_some_and(|it| it != "begin" && it != "end");
        if is_section {
            self.emit(Op::Section { begins: true });
        }
        let mut starts = Vec::new();
        for block in body.blocks() {
            starts.push(self.function.ops.len() as u32);
            for inst in body.insts_of(block) {
                self.line = self.unit.line(&body[inst]);
                for call in samples.remove(&inst).unwrap_or_default() {
                    if let Ok(chosen) = self.register(Value::Inst(call)) {
                        self.emit(Op::Sample { chosen, stand_ins: self.choices[&call].stand_ins.clone().into() });
                    }
                }
                if is_section && matches!(body[inst].op, ir::Op::Return(_)) {
                    self.emit(Op::Section { begins: false });
                }
                if let Err(refusal) = self.instruction(inst) {
                    self.emit(Op::Unsupported(refusal));
                }
            }
        }
        let resolve = |edge: &mut Edge| edge.target = starts[edge.target as usize];
        for op in &mut self.function.ops {
            match op {
                Op::Jump(edge) => resolve(edge),
                Op::Switch { cases, otherwise, .. } => {
                    cases.iter_mut().map(|(_, edge)| edge).chain([otherwise]).for_each(resolve);
                }
                _ => {}
            }
        }
    }

    fn emit(&mut self, op: Op) {
        self.function.ops.push(op);
        self.function.lines.push(self.line);
    }

    fn fresh(&mut self, count: usize) -> Register {
        self.function.registers += count as u32;
        self.function.registers - count as u32
    }

    fn constant(&mut self, word: Word) -> Operand {
        self.unit.pool.push(word);
        Operand::Constant(self.unit.pool.len() as u32 - 1)
    }

    /// The number of the variable that names the object which `value` points to.
    fn variable(&mut self, value: Value) -> u32 {
        let unnamed = || match value {
            Value::Inst(inst) if matches!(self.body[inst].op, ir::Op::Alloca { .. }) => {
                Some(ir::Variable { name: self.body[inst].name.text().into_owned(), ty: None })
            }
            _ => None,
        };
        self.body.variables.get(&value).cloned().or_else(unnamed).map_or(0, |it| self.unit.names.add(it))
    }

    fn type_of(&self, value: Value) -> TypeId {
        self.unit.module.type_of(self.source, self.body, value)
    }

    fn widths(&self, value: Value) -> Result<Vec<u32>, Refusal> {
        Ok(self.constants.leaves(self.type_of(value))?.iter().map(|leaf| leaf.width).collect())
    }

    /// The first register of an instruction or a parameter.
    fn register(&mut self, value: Value) -> Result<Register, Refusal> {
        if let Some(&known) = self.registers.get(&value) {
            return Ok(known);
        }
        let first = self.fresh(self.widths(value)?.len());
        self.registers.insert(value, first);
        Ok(first)
    }

    /// One operand for each leaf.
    fn operands(&mut self, value: Value) -> Result<Vec<Operand>, Refusal> {
        let Value::Constant(constant) = value else {
            return Ok((self.register(value)?..).take(self.widths(value)?.len()).map(Operand::Register).collect());
        };
        let words = self.constants.words(constant)?;
        if !self.constants.depends_on_thread(constant) {
            return Ok(words.into_iter().map(|word| self.constant(word)).collect());
        }
        let &[address] = words.as_slice() else {
            return Err("a thread-local's address in a constant aggregate".into());
        };
        let register = self.fresh(1);
        self.function.thread_locals.push((register, address.bits as u64));
        Ok(vec![Operand::Register(register)])
    }

    fn operand(&mut self, value: Value) -> Result<Operand, Refusal> {
        self.operands(value)?.first().copied().ok_or_else(|| "an empty operand".into())
    }

    /// Its target is a block's number until the whole function is there.
    fn edge(&mut self, terminator: InstId, successor: usize) -> Result<Edge, Refusal> {
        let (body, mut moves) = (self.body, Vec::new());
        let from = body.block_of(terminator);
        let to = body.successors(from)[successor];
        for phi in body.insts_of(to) {
            let ir::Op::Phi { incoming, .. } = &body[phi].op else { break };
            if let Some(&(_, value)) = incoming.iter().find(|it| it.0 == from && self.needed.contains(phi)) {
                moves.extend((self.register(Value::Inst(phi))?..).zip(self.operands(value)?));
            }
        }
        Ok(Edge { target: to.as_u32(), moves: moves.into(), kind: self.edge_kind(from, to) })
    }

    fn edge_kind(&self, from: BlockId, to: BlockId) -> EdgeKind {
        match self.flow.blocks[to].is_header {
            true if self.flow.is_back_edge(from, to) => EdgeKind::TurnsBack,
            true => EdgeKind::EntersLoop,
            false => EdgeKind::Forward,
        }
    }
}

//! Draws a function. Operands are drawn on demand, so that most instructions bear on a result or on memory.

use super::catalogue::{FORMS, FUNCTION_ATTRIBUTES, parameter_attributes, result_attributes};
use super::random::Random;
use super::syntax::*;

const MOST_PARAMETERS: usize = 3;

pub struct Composer {
    pub random: Random,
    pub is_concurrent: bool,
    pub forms: Vec<&'static Form>,
    /// How often a mark is drawn rather than left as usual, in percent.
    marking: usize,
    /// How often a constant is `undef` or poison.
    undefinedness: usize,
    /// The group of the two accesses that the function is built around.
    joined: Group,
    /// The pointer that most accesses go through.
    focus: Option<Operand>,
    parameters: Vec<(Type, Marks)>,
    /// Both functions of a pair have one signature.
    may_add_parameters: bool,
    next_id: usize,
}

/// The point where instructions are being added.
#[derive(Default)]
pub struct Cursor {
    /// The registers that may be used there.
    pub scope: Vec<Operand>,
    pub added: Vec<Instruction>,
}

pub fn constant(random: &mut Random, ty: Type) -> Operand {
    let mut lane = |bits: u32| {
        let (any, top) = (random.below(1 << bits) as u64, 1 << (bits - 1));
        random.pick(&[0, 0, 0, 1, 1, 1, 2, 16, 240, u64::MAX, top, top - 1, any]) & (2 * top - 1)
    };
    let bits = match ty.lanes()[..] {
        [Type::Int(bits)] => lane(bits),
        [first, second] => lane(first.bits()) | lane(second.bits()) << 8,
        [Type::Pointer] => 0,
        _ => random.pick(&[0.0, -0.0, 1.0, -1.5, 300.0, f32::MAX.into(), f64::INFINITY, f64::NAN]).to_bits(),
    };
    Operand::Constant(ty, bits)
}

impl Composer {
    pub fn new(seed: u64) -> Self {
        use Group::*;
        let mut random = Random::new(seed);
        let is_concurrent = random.percent(35);
        let (of_values, of_memory) =
            ([Integers, Intrinsics, Casts, Floats, Vectors], [Addresses, Bulk, Allocation, Calls, Atomics]);
        let mut groups = match (is_concurrent, random.percent(50)) {
            (true, _) => vec![Plain, Atomics, Glue],
            (_, true) => vec![random.pick(&of_values), random.pick(&[Integers, Casts, Choices, Choices, Control])],
            _ => vec![Plain, random.pick(&of_memory), random.pick(&[Plain, Addresses, Casts, Choices, Control])],
        };
        if !is_concurrent && random.percent(30) {
            groups.push(random.pick(&[&of_values[..], &of_memory, &[Control]].concat()));
        }
        let joined = if groups.contains(&Atomics) && seed.is_multiple_of(4) { Atomics } else { Plain };
        // Each group gets an equal share, and so does each family in it, however many forms they have.
        let mut forms = Vec::new();
        for group in groups {
            let members: Vec<_> = FORMS.iter().filter(|form| form.group == group).collect();
            let families: Vec<_> = members.chunk_by(|first, second| first.family() == second.family()).collect();
            let member = |_| {
                let family = random.pick(&families);
                random.pick(family)
            };
            forms.extend((0..24).map(member));
        }
        let (marking, undefinedness) = (random.pick(&[0, 40, 90]), if is_concurrent { 0 } else { 12 });
        let (focus, parameters, may_add_parameters) = (None, Vec::new(), true);
        Self {
            random,
            is_concurrent,
            forms,
            marking,
            undefinedness,
            joined,
            focus,
            parameters,
            may_add_parameters,
            next_id: 0,
        }
    }

    pub fn function(&mut self) -> Function {
        let mut cursor = Cursor::default();
        let has_effects = self.forms.iter().any(|form| form.group == Group::Plain);
        if has_effects {
            self.accesses(&mut cursor);
        } else if self.random.percent(40) {
            self.statement(&mut cursor, 2);
        }
        let own = self.focus.filter(|focus| matches!(focus, Operand::Register(..)));
        let mut result = match self.random.pick(&self.forms) {
            _ if own.is_some() && self.random.percent(50) => own,
            form if form.result == Type::Void || (self.is_concurrent && form.result == Type::Flagged) => None,
            form if has_effects && self.random.percent(70) => Some(self.operand(&mut cursor, form.result, 0)),
            form => self.add(&mut cursor, form, 2),
        };
        if let Some(value) =
            result.filter(|_| !self.is_concurrent && self.random.percent(if has_effects { 5 } else { 40 }))
        {
            result = self.push(&mut cursor, "freeze", value.ty(), &[value]).or(result);
        }
        self.may_add_parameters = false;
        let ty = result.map_or(Type::Void, Operand::ty);
        Function {
            result: (ty, self.attributes(&result_attributes(ty), 3)),
            attributes: self.attributes(FUNCTION_ATTRIBUTES, 6),
            parameters: self.parameters.clone(),
            body: Block { instructions: cursor.added, result },
        }
    }

    /// `explore` does not check attributes, so a concurrent function makes no promise.
    fn attributes(&mut self, choices: &[Choice], rarity: usize) -> Marks {
        self.marks(choices, if self.is_concurrent { 0 } else { self.marking / rarity })
    }

    fn marks(&mut self, choices: &[Choice], chance: usize) -> Marks {
        let mark = |choice: &Choice| if self.random.percent(chance) { self.random.pick(choice) } else { choice[0] };
        choices.iter().map(mark).collect()
    }

    /// Two accesses that an optimiser would like to join, around statements that may stand in the way.
    fn accesses(&mut self, cursor: &mut Cursor) {
        let allocation = self.form_where(|form| matches!(form.opcode, "malloc" | "alloca"));
        self.focus = match allocation.filter(|_| self.random.percent(if self.is_concurrent { 30 } else { 60 })) {
            Some(form) => self.add(cursor, form, 0),
            None => Some(self.operand(cursor, Type::Pointer, 1)),
        };
        let group = self.joined;
        let [first, other] = [(); 2].map(|()| self.form_where(|form| form.group == group).expect("it has some"));
        if self.random.percent(30) {
            self.statement(cursor, 2);
        }
        self.act(cursor, first, 1);
        for _ in 0..self.random.pick(&[0, 1, 1, 1, 2]) {
            let atomic = self.form_where(|form| form.group == Group::Atomics);
            match atomic.filter(|_| self.random.percent(70)) {
                Some(form) => self.act(cursor, form, 1),
                None => self.statement(cursor, 2),
            }
        }
        if let Some(last) = self.random.pick(&[Some(first), Some(first), Some(other), Some(other), None]) {
            self.act(cursor, last, 1);
        }
    }

    /// An instruction that is there for its effect, or for what it reads.
    pub fn statement(&mut self, cursor: &mut Cursor, depth: usize) {
        let acts = |form: &&Form| {
            let touches = matches!(form.group, Group::Plain | Group::Atomics | Group::Calls | Group::Allocation);
            (touches || form.result == Type::Void) && (depth > 0 || form.blocks() == 0)
        };
        if let Some(form) = self.form_where(acts) {
            self.act(cursor, form, depth);
        }
    }

    /// Adds an instruction, and usually stores its result where it shows, or branches on its lowest bit.
    fn act(&mut self, cursor: &mut Cursor, form: &'static Form, depth: usize) {
        let Some(mut value) = self.add(cursor, form, depth) else { return };
        if value.ty() == Type::Flagged {
            value = self.push(cursor, "extractvalue 0", Type::Int(8), &[value]).unwrap_or(value);
        }
        let place = Operand::Global(SEEN[self.next_id % SEEN.len()], 0);
        match self.random.below(10) {
            0..5 => drop(self.push(cursor, "store", Type::Void, &[place, value])),
            5..9 if form.group == Group::Atomics => drop(self.push(cursor, "store", Type::Void, &[place, value])),
            5..9 => {
                let bit = self.push(cursor, "trunc", Type::Int(1), &[value]);
                bit.and_then(|bit| self.push(cursor, "if", Type::Void, &[bit]));
            }
            _ => {}
        }
    }

    fn form_where(&mut self, fits: impl Fn(&&Form) -> bool) -> Option<&'static Form> {
        let fitting: Vec<_> = self.forms.iter().copied().filter(|form| fits(form)).collect();
        (!fitting.is_empty()).then(|| self.random.pick(&fitting))
    }

    fn add(&mut self, cursor: &mut Cursor, form: &'static Form, depth: usize) -> Option<Operand> {
        let (below, mut operands) = (depth.saturating_sub(1), Vec::new());
        for &ty in &form.operands {
            operands.push(match operands.last() {
                None if form.group == Group::Atomics && self.random.percent(90) => {
                    Operand::Global(FLAGS[usize::from(self.random.percent(25))], 0)
                }
                Some(&last) if ty == Operand::ty(last) && self.random.percent(20) => last,
                _ => self.operand(cursor, ty, if form.blocks() > 0 { depth } else { below }),
            });
        }
        self.next_id += 1;
        let id = self.next_id;
        let early = form.defines_early().then_some(Operand::Register(form.result, id));
        let block = |_| {
            let mut inner = Cursor { scope: cursor.scope.iter().copied().chain(early).collect(), added: Vec::new() };
            (0..self.random.pick(&[0, 0, 1, 1, 2])).for_each(|_| self.statement(&mut inner, below));
            let result = form.has_phi().then(|| self.operand(&mut inner, form.result, below));
            Block { instructions: inner.added, result }
        };
        let blocks = (0..form.blocks()).map(block).collect();
        let chance = if form.group == Group::Atomics {
            70
        } else {
            self.marking / if form.group == Group::Plain { 4 } else { 1 }
        };
        let marks = self.marks(&form.choices, chance);
        cursor.place(Instruction { id, form, operands, marks, blocks })
    }

    /// With its usual marks and empty blocks. It adds nothing if the catalogue has no such form.
    fn push(&mut self, cursor: &mut Cursor, opcode: &str, result: Type, operands: &[Operand]) -> Option<Operand> {
        let types: Vec<_> = operands.iter().map(|operand| operand.ty()).collect();
        let form = FORMS.iter().find(|form| (form.opcode, form.result, &form.operands) == (opcode, result, &types))?;
        self.next_id += 1;
        let (marks, blocks) = (self.marks(&form.choices, 0), vec![Block::default(); form.blocks()]);
        cursor.place(Instruction { id: self.next_id, form, operands: operands.into(), marks, blocks })
    }

    /// It may add up to `depth` levels of instructions to compute it.
    pub fn operand(&mut self, cursor: &mut Cursor, ty: Type, depth: usize) -> Operand {
        if let Some(focus) = self.focus.filter(|_| ty == Type::Pointer && self.random.percent(75)) {
            return focus;
        }
        let registers: Vec<_> = cursor.scope.iter().copied().filter(|it| it.ty() == ty).collect();
        if let Some(&latest) = registers.last().filter(|_| self.random.percent(55)) {
            return if self.random.percent(50) { latest } else { self.random.pick(&registers) };
        }
        let fresh = if ty == Type::Pointer {
            25
        } else if ty == Type::Int(1) && self.is_concurrent {
            95
        } else {
            60
        };
        if depth > 0
            && self.random.percent(fresh)
            && let Some(form) = self.form_where(|form| form.result == ty && (depth > 1 || form.blocks() == 0))
        {
            return self.add(cursor, form, depth).expect("it has a result");
        }
        let by_parameter = if self.is_concurrent {
            10
        } else if ty == Type::Pointer {
            35
        } else {
            60
        };
        self.random.percent(by_parameter).then(|| self.parameter(ty)).flatten().unwrap_or_else(|| self.leaf(ty))
    }

    fn parameter(&mut self, ty: Type) -> Option<Operand> {
        let known: Vec<_> = (0..self.parameters.len()).filter(|&index| self.parameters[index].0 == ty).collect();
        let has_room = self.may_add_parameters && self.parameters.len() < MOST_PARAMETERS;
        if has_room && (known.is_empty() || self.random.percent(35)) {
            let mut marks = self.attributes(&parameter_attributes(ty), 2);
            marks[0] = self.random.pick(&["", "noundef", "noundef"]);
            self.parameters.push((ty, marks));
            return Some(Operand::Parameter(ty, self.parameters.len() - 1));
        }
        (!known.is_empty()).then(|| Operand::Parameter(ty, self.random.pick(&known)))
    }

    pub fn leaf(&mut self, ty: Type) -> Operand {
        let [x, y] = DATA;
        let odd = usize::from(!self.is_concurrent);
        match ty {
            Type::Pointer => self.random.weighted(&[
                (24, Operand::Global(x, 0)),
                (2, Operand::Global(x, 1)),
                (5, Operand::Global(y, 0)),
                (odd, Operand::Global(TABLE.0, 0)),
                (odd, Operand::Constant(ty, 0)),
            ]),
            _ if self.random.percent(self.undefinedness) => {
                self.random.pick(&[Operand::Undef(ty), Operand::Undef(ty), Operand::Poison(ty)])
            }
            _ => constant(&mut self.random, ty),
        }
    }
}

impl Cursor {
    fn place(&mut self, instruction: Instruction) -> Option<Operand> {
        let result = instruction.result();
        self.scope.extend(result);
        self.added.push(instruction);
        result
    }
}

//! Runs one function, alone in its thread, and gives all that its caller and callees can see.
//!
//! A refutation needs every behaviour of the source, but only one of the target. So where LangRef allows more than
//! this interpreter goes through, the source's run is given up and the target's goes on in the plainest way.

use std::collections::HashMap;

use super::arithmetic;
use super::memory::{BUFFER, Memory, Pointer, Provenance};
use super::syntax::*;
use super::values::*;

/// What the caller passes, and how the callees behave.
#[derive(Debug)]
pub struct Input {
    pub arguments: Vec<Value>,
    /// The bytes of each global, and of the caller's buffer.
    pub contents: Vec<Vec<u8>>,
    pub slot: Lane,
    pub opaque: Callee,
    /// Whether the linker replaces each function that it may, by one that writes `@x`.
    pub interposes: bool,
}

#[derive(Debug)]
pub struct Callee {
    pub reads_argument: bool,
    pub writes_argument: bool,
    pub writes_global: bool,
    pub end: Run<Lane>,
}

#[derive(Debug)]
pub struct Behaviour {
    /// None if it returns.
    pub stop: Option<Stop>,
    /// What each call of `@opaque` saw, and last the result and the memory.
    pub views: Vec<Vec<Lane>>,
    pub volatile_accesses: usize,
}

/// `choose` picks a number below its argument, for a `freeze` or a weak `cmpxchg`.
pub fn run(function: &Function, input: &Input, is_source: bool, choose: &mut dyn FnMut(usize) -> usize) -> Behaviour {
    let mut machine = Machine {
        function,
        input,
        is_source,
        choose,
        memory: Memory::new(function, &input.contents, input.slot.clone()),
        arguments: Vec::new(),
        registers: HashMap::new(),
        seen: Behaviour { stop: None, views: Vec::new(), volatile_accesses: 0 },
    };
    machine.seen.stop = machine.call_function().err();
    machine.seen
}

struct Machine<'a> {
    function: &'a Function,
    input: &'a Input,
    is_source: bool,
    choose: &'a mut dyn FnMut(usize) -> usize,
    memory: Memory<'a>,
    arguments: Vec<Value>,
    registers: HashMap<usize, Value>,
    seen: Behaviour,
}

fn address(value: &Value) -> Run<Pointer> {
    if value[0] == Lane::Poison { Err(Stop::Undefined) } else { value[0].known().map(Pointer::decode) }
}

fn pointer_value(pointer: Pointer) -> Value {
    vec![Lane::exactly(pointer.encode())]
}

impl Machine<'_> {
    /// For a case in which more may happen than the interpreter does.
    fn doubt(&self, applies: bool) -> Run {
        unclear_if(applies && self.is_source)
    }

    fn promises(&self, attribute: &str) -> bool {
        has(&self.function.attributes, attribute)
    }

    fn call_function(&mut self) -> Run {
        for (index, (ty, marks)) in self.function.parameters.iter().enumerate() {
            let mut value = keep_promises(self.input.arguments[index].clone(), *ty, marks)?;
            if has(marks, "dereferenceable") && !(has(marks, "or_null") && value[0] == Lane::exactly(0)) {
                self.memory.locate(address(&value)?, 2)?;
            }
            if let (Type::Pointer, Ok(pointer)) = (ty, address(&value)) {
                value = pointer_value(Pointer { parameter: Some(index), ..pointer });
            }
            self.arguments.push(value);
        }
        let ((ty, marks), ended) = (&self.function.result, self.block(&self.function.body));
        let result = match &ended {
            Ok(value) => require(!self.promises("noreturn")).and(keep_promises(value.clone(), *ty, marks))?,
            Err(Stop::Unwind) => require(!self.promises("nounwind")).map(|()| Vec::new())?,
            Err(Stop::Exit) => return require(!self.promises("willreturn")).and(Err(Stop::Exit)),
            Err(stop) => return Err(*stop),
        };
        let mut view = if *ty == Type::Pointer && ended.is_ok() { vec![self.expose(&result[0])?] } else { result };
        view.push(self.expose(&self.memory.slot)?);
        view.extend(self.memory.objects[..=BUFFER].iter().flat_map(|object| object.bytes.clone()));
        self.seen.views.push(view);
        ended.map(drop)
    }

    /// A pointer as others see it. Nothing is concluded from which of its own objects a function gives out.
    fn expose(&self, lane: &Lane) -> Run<Lane> {
        if matches!(lane, Lane::Poison | Lane::Frozen) {
            return Ok(lane.clone());
        }
        let pointer = Pointer::decode(lane.known()?);
        require(!self.memory.is_marked(pointer, "captures"))?;
        unclear_if(pointer.provenance == Provenance::FromInteger)?;
        Ok(match pointer.is_own() {
            true if self.is_source => Lane::Poison,
            _ => Lane::exactly(pointer.address.into()),
        })
    }

    /// For a use that may tell others something of a pointer.
    fn leak(&self, value: &Value) -> Run {
        self.doubt(address(value).is_ok_and(|pointer| self.memory.is_marked(pointer, "captures")))
    }

    fn operand(&self, operand: Operand) -> Run<Value> {
        match operand {
            Operand::Register(_, id) => Ok(self.registers[&id].clone()),
            Operand::Parameter(_, index) => Ok(self.arguments[index].clone()),
            Operand::Global(object, offset) => Ok(pointer_value(Pointer::to(object, offset))),
            _ => literal(operand),
        }
    }

    fn block(&mut self, block: &Block) -> Run<Value> {
        for instruction in &block.instructions {
            let operands: Vec<_> = instruction.operands.iter().map(|&it| self.operand(it)).collect::<Run<_>>()?;
            let result = self.control(instruction, &operands)?;
            self.registers.insert(instruction.id, result);
        }
        block.result.map_or(Ok(Vec::new()), |result| self.operand(result))
    }

    fn control(&mut self, instruction: &Instruction, operands: &[Value]) -> Run<Value> {
        let Instruction { id, form, marks, blocks, .. } = instruction;
        let tested = || operands[0][0].defined().map(|bits| bits as usize);
        match form.opcode {
            "if" => return self.block(&blocks[1 - tested()?]),
            "switch" => return self.block(&blocks[tested()?.min(2)]),
            "br" => drop(tested()?),
            "unreachable" => require(tested()? == 0)?,
            "assume" => require(tested()? == 1)?,
            "loop" => {
                return (0..marks[0].parse().expect("it is a count")).try_fold(
                    operands[0].clone(),
                    |carried, _: u8| {
                        self.registers.insert(*id, carried);
                        self.block(&blocks[0])
                    },
                );
            }
            "lifetime" => {
                let (object, variable) = (self.memory.objects.len(), pointer_value(self.memory.allocate(true)?));
                self.registers.insert(*id, variable.clone());
                self.block(&blocks[0])?;
                self.memory.objects[object].is_alive = false;
                return Ok(variable);
            }
            "call" | "invoke" => {
                let ended = self.call_opaque(instruction, operands);
                if let (Err(Stop::Unwind), [cleanup]) = (&ended, &blocks[..]) {
                    self.block(cleanup)?;
                }
                return ended;
            }
            "preemptible" | "weak" if self.input.interposes => self.write_global()?,
            "preemptible" | "weak" | "local" => {}
            _ => return self.access(instruction, operands),
        }
        Ok(Vec::new())
    }

    fn write_global(&mut self) -> Run {
        self.memory.write(Pointer::to(DATA[0], 0), &[Lane::exactly(7)])
    }

    /// The callee prints what it can see, so no `memory` attribute allows it.
    fn call_opaque(&mut self, call: &Instruction, operands: &[Value]) -> Run<Value> {
        let Callee { reads_argument, writes_argument, writes_global, end } = &self.input.opaque;
        require(!self.promises("memory"))?;
        let mut view = keep_promises(operands[1].clone(), Type::Int(8), &call.marks[2..3])?;
        let is_unowned = call.has("tail") && address(&operands[0]).is_ok_and(|it| self.memory.is_on_stack(it));
        self.doubt(is_unowned)?;
        self.leak(&operands[0])?;
        view.push(self.expose(&operands[0][0]).map_err(|_| Stop::Unclear)?);
        require(!(is_unowned && (*reads_argument || *writes_argument)))?;
        if *reads_argument {
            view.extend(self.memory.read(address(&operands[0])?, 1)?);
        }
        for object in DATA.into_iter().chain(SEEN) {
            view.extend(self.memory.read(Pointer::to(object, 0), 2)?);
        }
        self.seen.views.push(view);
        if *writes_argument {
            self.memory.write(address(&operands[0])?, &[Lane::exactly(9)])?;
        }
        if *writes_global {
            self.write_global()?;
        }
        require(*end != Err(Stop::Unwind) || !call.has("nounwind"))?;
        keep_promises(vec![end.clone()?], Type::Int(8), &call.marks[..2])
    }

    /// The instructions that touch memory.
    fn access(&mut self, instruction: &Instruction, operands: &[Value]) -> Run<Value> {
        let Instruction { form, marks, .. } = instruction;
        let is_ordered = form.group == Group::Atomics || instruction.has("volatile");
        let has_effects = is_ordered || matches!(form.opcode, "malloc" | "free" | "asm");
        self.doubt((has_effects && self.promises("memory")) || (is_ordered && self.promises("nosync")))?;
        let place = || {
            address(&operands[0])
                .and_then(|it| require(!instruction.has("align 2") || it.address % 2 == 0).map(|()| it))
        };
        if instruction.has("volatile") {
            // It may reach a device that lies outside every object.
            self.memory.locate(place()?, 1).map_err(|_| Stop::Unclear)?;
            self.leak(&operands[0])?;
            self.seen.volatile_accesses += usize::from(!(self.is_source && place()?.is_own()));
        }
        let length = || marks[0].parse::<usize>().expect("it is a length");
        match form.opcode {
            "alloca" | "malloc" => return self.memory.allocate(form.opcode == "alloca").map(pointer_value),
            "free" if place()?.address == 0 => {}
            "free" => {
                self.doubt(self.promises("nofree") || self.memory.has_parameter("dereferenceable"))?;
                self.leak(&operands[0])?;
                self.memory.free(place()?)?;
            }
            "load" | "load atomic" => {
                let bytes = self.memory.read(place()?, form.result.lanes().len() * form.result.bits() as usize / 8)?;
                require(!instruction.has("noundef") || bytes.iter().all(|byte| byte.defined().is_ok()))?;
                return keep_promises(from_bytes(bytes, form.result)?, form.result, marks);
            }
            "store" | "store atomic" => self.memory.write(place()?, &to_bytes(&operands[1], form.operands[1])?)?,
            "load slot" => {
                return self.memory.permit(None, false).and(keep_promises(
                    vec![self.memory.slot.clone()],
                    form.result,
                    marks,
                ));
            }
            "store slot" => {
                self.memory.permit(None, true).and(self.leak(&operands[0]))?;
                self.memory.slot = operands[0][0].clone();
            }
            "memset" | "memcpy" | "memmove" if length() == 0 => {
                drop(keep_promises(operands[0].clone(), Type::Pointer, marks)?)
            }
            "memset" => self.memory.write(place()?, &vec![Lane::exactly(operands[1][0].known()?); length()])?,
            "memcpy" | "memmove" => {
                let (to, from) = (place()?, address(&operands[1])?);
                let bytes = self.memory.read(from, length())?;
                require(
                    form.opcode == "memmove" || !(1..length() as u64).contains(&to.address.abs_diff(from.address)),
                )?;
                self.memory.write(to, &bytes)?;
            }
            "fence" | "fence callee" => {}
            _ if form.group == Group::Atomics => return self.update(instruction, place()?, operands),
            _ => return self.compute(instruction, operands),
        }
        Ok(Vec::new())
    }

    /// `atomicrmw` and `cmpxchg`.
    fn update(&mut self, instruction: &Instruction, place: Pointer, operands: &[Value]) -> Run<Value> {
        let (old, given) = (self.memory.read(place, 1)?[0].known()?, operands[1][0].known()?);
        if let Some(opcode) = instruction.form.opcode.strip_prefix("atomicrmw ") {
            let new = arithmetic::integer(opcode, &[old, given], 8, 8, |_| false)?;
            self.memory.write(place, &[new.map_or(Lane::Poison, Lane::exactly)])?;
            return Ok(vec![Lane::exactly(old)]);
        }
        let succeeds = old == given && !(instruction.has("weak") && (self.choose)(2) == 1);
        let new = if succeeds { operands[2][0].known()? } else { old };
        // One that fails may or may not count as a write.
        if succeeds || self.is_source {
            self.memory.write(place, &[Lane::exactly(new)])?;
        }
        Ok(vec![Lane::exactly(old), Lane::exactly(succeeds.into())])
    }

    fn freeze(&mut self, lane: &Lane, ty: Type) -> Lane {
        match lane {
            Lane::OneOf(members) if members.len() > 1 => Lane::exactly(members[(self.choose)(members.len())]),
            Lane::Poison if ty.bits() <= 8 => Lane::exactly((self.choose)(1 << ty.bits()) as Bits),
            Lane::Poison if self.is_source => Lane::Frozen,
            Lane::Poison => Lane::exactly(0),
            _ => lane.clone(),
        }
    }

    /// The instructions that only make a value.
    fn compute(&mut self, instruction: &Instruction, operands: &[Value]) -> Run<Value> {
        let Instruction { form, marks, .. } = instruction;
        self.doubt(["nsz", "reassoc", "arcp", "contract", "afn"].iter().any(|flag| instruction.has(flag)))?;
        let (mut first, lanes) = (operands[0].clone(), form.result.lanes());
        let index = |operand: &Value| match &operand[0] {
            Lane::Poison => Ok(None),
            lane => lane.known().map(|index| Some(index as usize).filter(|&index| index < 2)),
        };
        match form.opcode {
            "freeze" => Ok(first.iter().zip(lanes).map(|(lane, ty)| self.freeze(lane, ty)).collect()),
            "select" => (0..lanes.len()).map(|lane| select(instruction, operands, lane)).collect(),
            "bitcast" => from_bytes(to_bytes(&first, form.operands[0])?, form.result),
            "extractvalue 0" => Ok(first[..1].into()),
            "extractvalue 1" => Ok(first[1..].into()),
            "insertvalue 0" => Ok([&operands[1], &first[1..]].concat()),
            "extractelement" => Ok(vec![index(&operands[1])?.map_or(Lane::Poison, |lane| first.swap_remove(lane))]),
            "insertelement" => Ok(index(&operands[2])?.map_or(vec![Lane::Poison; 2], |lane| {
                first[lane] = operands[1][0].clone();
                first
            })),
            "shufflevector" => {
                let both = operands.concat();
                Ok(marks
                    .iter()
                    .map(|mark| mark.parse().map_or(Lane::Poison, |lane: usize| both[lane].clone()))
                    .collect())
            }
            _ if form.result == Type::Flagged => overflow(instruction, operands),
            _ if form.operands[0] == Type::Pointer || form.result == Type::Pointer => {
                self.on_pointers(instruction, operands)
            }
            _ => {
                let results = (0..lanes.len()).map(|lane| calculate(instruction, operands, lane));
                keep_promises(results.collect::<Run<_>>()?, form.result, marks)
            }
        }
    }

    fn on_pointers(&self, instruction: &Instruction, operands: &[Value]) -> Run<Value> {
        let opcode = instruction.form.opcode;
        if opcode == "asm" {
            let pointer = Pointer::decode(operands[0][0].known()?);
            unclear_if(pointer.is_own() || pointer.parameter.is_some() || self.promises("memory"))?;
            unclear_if(self.memory.has_parameter("noalias"))?;
            return Ok(pointer_value(Pointer { provenance: Provenance::Hidden, ..pointer }));
        }
        let lane = apply(&operands.iter().map(|value| &value[0]).collect::<Vec<_>>(), |bits| {
            let pointers: Vec<_> = bits.iter().map(|&bits| Pointer::decode(bits)).collect();
            match opcode {
                "inttoptr" => Ok(Some(Pointer { provenance: Provenance::FromInteger, ..pointers[0] }.encode())),
                "getelementptr" => Ok(self
                    .memory
                    .advance(pointers[0], (bits[1] as i8).into(), &instruction.marks)?
                    .map(Pointer::encode)),
                _ => {
                    unclear_if(pointers.iter().any(|pointer| pointer.is_own()))?;
                    operands.iter().try_for_each(|operand| self.leak(operand))?;
                    arithmetic::evaluate(instruction, bits)
                }
            }
        })?;
        unclear_if(instruction.form.result == Type::Pointer && matches!(&lane, Lane::OneOf(set) if set.len() > 1))?;
        Ok(vec![lane])
    }
}

fn calculate(instruction: &Instruction, operands: &[Value], lane: usize) -> Run<Lane> {
    let (opcode, lanes) = (instruction.form.opcode, operands.iter().map(|value| &value[lane]).collect::<Vec<_>>());
    if matches!(opcode, "udiv" | "urem" | "sdiv" | "srem") {
        require(*lanes[1] != Lane::Poison)?;
        // Poison hides neither a zero divisor nor an overflow.
        if *lanes[0] == Lane::Poison {
            let least = Lane::exactly(1 << (instruction.form.result.bits() - 1));
            apply(&[&least, lanes[1]], |bits| arithmetic::evaluate(instruction, bits))?;
        }
    }
    apply(&lanes, |bits| arithmetic::evaluate(instruction, bits))
}

fn select(instruction: &Instruction, operands: &[Value], lane: usize) -> Run<Lane> {
    let [condition, yes, no] = [0, 1, 2].map(|index| operands[index].get(lane).unwrap_or(&operands[index][0]));
    let chosen = match (condition, condition.known()) {
        (Lane::Poison, _) => Lane::Poison,
        (_, Ok(bit)) => if bit == 1 { yes } else { no }.clone(),
        _ => unclear_if(operands[1].len() > 1 || instruction.form.result == Type::Pointer).and(yes.union(no))?,
    };
    if !(instruction.has("nnan") || instruction.has("ninf")) {
        return Ok(chosen);
    }
    let is_allowed = |bits: Bits| !arithmetic::is_ruled_out(instruction, f64::from_bits(bits as u64));
    apply(&[&chosen], |bits| Ok(Some(bits[0]).filter(|&bits| is_allowed(bits))))
}

/// The operation overflows where its flag would make it poison.
fn overflow(instruction: &Instruction, operands: &[Value]) -> Run<Value> {
    if operands.iter().any(|value| value[0] == Lane::Poison) {
        return Ok(vec![Lane::Poison; 2]);
    }
    let (opcode, bits) = (instruction.form.opcode, [operands[0][0].known()?, operands[1][0].known()?]);
    let flag = if opcode.starts_with('u') { "nuw" } else { "nsw" };
    let [wrapped, checked] = ["", flag].map(|set| arithmetic::integer(opcode, &bits, 8, 8, |flag| flag == set));
    Ok(vec![wrapped?.map_or(Lane::Poison, Lane::exactly), Lane::exactly(checked?.is_none().into())])
}

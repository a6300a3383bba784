//! From a module to a program. What cannot be translated is refused only if a thread gets there.

use std::ffi::CStr;

use anyhow::{Context, Result, anyhow, bail};
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use llvm_sys::target::{LLVMByteOrder, LLVMByteOrdering, LLVMGetModuleDataLayout, LLVMPointerSize};
use llvm_sys::{LLVMLinkage, LLVMTypeKind};
use rustc_hash::FxHashMap;
use seqopt_llvm::{Loaded, raw};

use super::constants::{Constants, Refusal};
use super::flow::Flow;
use super::names::Namer;
use super::*;
use crate::programs::machine::{prints, tries_lock};

/// Variables of the C and C++ libraries that a program may touch, and that can be taken to start as zero.
const ZEROED_VARIABLES: &[&str] = &[
    "stdout",
    "stderr",
    "__stdoutp",
    "__stderrp",
    "__libc_single_threaded",
    "_ZSt11__once_call",
    "_ZSt15__once_callable",
];

impl Program {
    /// The program that starts at `main`, or that runs the functions in `threads` if there are any.
    /// `lowered` says that seqopt has lowered the module, so that only tagged writes are strong.
    pub fn new(module: &Loaded, threads: &[String], lowered: bool) -> Result<Self> {
        let copy = unsafe { Loaded::borrowed(LLVMCloneModule(module.raw())) };
        let program = translate(&copy, threads, lowered);
        unsafe { LLVMDisposeModule(copy.raw()) };
        program
    }
}

fn translate(loaded: &Loaded, threads: &[String], lowered: bool) -> Result<Program> {
    let module = loaded.raw();
    let layout = unsafe { LLVMGetModuleDataLayout(module) };
    if unsafe { LLVMPointerSize(layout) != 8 || LLVMByteOrder(layout) != LLVMByteOrdering::LLVMLittleEndian } {
        bail!("a whole program must be compiled for a 64-bit little-endian target");
    }
    let namer = Namer::new(module);
    promotion::promote(loaded)?;

    let addresses = raw::functions(module).chain(raw::globals(module)).zip((1..).map(address_of)).collect();
    let strong = raw::metadata_kind(loaded.context(), "seqopt.strong");
    let constants = Constants { layout, addresses };
    let mut unit = Unit { constants, namer, pool: Vec::new(), strong, has_tags: false };
    let globals = raw::globals(module).map(|global| unit.global(global)).collect();
    let functions: Vec<_> = raw::functions(module).map(|function| Translator::function(&mut unit, function)).collect();
    let defined = |name: &str| {
        let mut definitions = raw::functions(module).filter(|&function| unsafe { LLVMIsDeclaration(function) } == 0);
        definitions.find(|&function| raw::name(function) == name).map(|function| unit.constants.addresses[&function])
    };
    let thread = |name: &String| {
        let name = name.strip_prefix('@').unwrap_or(name);
        defined(name).ok_or_else(|| anyhow!("--threads names `{name}`, which it does not define"))
    };
    let entry = match threads {
        [] => Entry::Main(
            defined("main").context("it has no `main`, so it needs --threads, with each thread's function")?,
        ),
        _ => Entry::Threads(threads.iter().map(thread).collect::<Result<_>>()?),
    };
    let [constructors, destructors] =
        [c"llvm.global_ctors", c"llvm.global_dtors"].map(|list| unit.listed(module, list));
    let (names, triple, lowered) = (unit.namer.names, loaded.triple(), lowered || unit.has_tags);
    let (constants, tries_locks) = (unit.pool, functions.iter().any(|function| tries_lock(&function.symbol)));
    Ok(Program { functions, globals, constants, names, entry, constructors, destructors, triple, tries_locks, lowered })
}

/// What the functions of a module share.
pub struct Unit {
    pub constants: Constants,
    pub namer: Namer,
    pool: Vec<Word>,
    /// The kind of `!seqopt.strong`.
    pub strong: u32,
    pub has_tags: bool,
}

impl Unit {
    fn global(&mut self, global: LLVMValueRef) -> Global {
        let ty = unsafe { LLVMGlobalGetValueType(global) };
        let initializer = raw::non_null(unsafe { LLVMGetInitializer(global) });
        let size = self.constants.size(ty);
        let initial = match initializer {
            _ if size >> OFFSET_BITS != 0 => None,
            Some(initializer) => self.constants.bytes(initializer).ok(),
            None => ZEROED_VARIABLES.contains(&raw::name(global).as_str()).then(Vec::new),
        };
        let is_whole = |_: &u32| {
            use LLVMTypeKind::*;
            initializer.is_some() && matches!(unsafe { LLVMGetTypeKind(ty) }, LLVMIntegerTypeKind | LLVMPointerTypeKind)
        };
        Global {
            variable: self.namer.global(global),
            size,
            initial,
            is_constant: unsafe { LLVMIsGlobalConstant(global) } != 0,
            is_thread_local: unsafe { LLVMIsThreadLocal(global) } != 0,
            scalar_width: self.constants.scalar_width(ty).filter(is_whole),
        }
    }

    /// The functions in a list of constructors or destructors, by priority.
    fn listed(&self, module: LLVMModuleRef, list: &CStr) -> Vec<u64> {
        let list = raw::non_null(unsafe { LLVMGetNamedGlobal(module, list.as_ptr()) });
        let entries = list.and_then(|list| raw::non_null(unsafe { LLVMGetInitializer(list) }));
        let words = entries.and_then(|entries| self.constants.words(entries).ok()).unwrap_or_default();
        let mut entries: Vec<_> = words.chunks_exact(3).map(|entry| (entry[0].bits, entry[1].bits as u64)).collect();
        entries.sort_by_key(|&(priority, _)| priority);
        entries.into_iter().map(|(_, function)| function).collect()
    }
}

/// Translates one function.
pub struct Translator<'a> {
    pub unit: &'a mut Unit,
    function: Function,
    flow: Flow,
    /// The first register of each value.
    registers: FxHashMap<LLVMValueRef, Register>,
    blocks: FxHashMap<LLVMBasicBlockRef, u32>,
    line: Line,
    /// For the calls that choose a value, what they choose from.
    pub choices: FxHashMap<LLVMValueRef, ranges::Range>,
}

impl<'a> Translator<'a> {
    fn function(unit: &'a mut Unit, llvm: LLVMValueRef) -> Function {
        let function = Function {
            symbol: calls::canonical(&raw::name(llvm)),
            name: unit.namer.function(llvm),
            parameters: 0,
            is_variadic: unsafe { LLVMIsFunctionVarArg(LLVMGlobalGetValueType(llvm)) } != 0,
            registers: 0,
            thread_locals: Vec::new(),
            ops: Vec::new(),
            lines: Vec::new(),
        };
        let is_copy = unsafe { LLVMGetLinkage(llvm) } == LLVMLinkage::LLVMAvailableExternallyLinkage;
        if unsafe { LLVMIsDeclaration(llvm) } != 0 || is_copy && prints(&function.symbol) {
            return function;
        }
        let blocks = raw::blocks(llvm).zip(0..).collect();
        let (registers, line, choices) = Default::default();
        let mut translator = Self { unit, function, flow: Flow::of(llvm), registers, blocks, line, choices };
        if let Err(refusal) = translator.parameters(llvm) {
            translator.emit(Op::Unsupported(refusal));
        }
        translator.body(llvm);
        translator.function
    }

    fn parameters(&mut self, llvm: LLVMValueRef) -> Result<(), Refusal> {
        let arrivals: Vec<_> = raw::parameters(llvm).map(|it| self.result(it)).collect::<Result<_, _>>()?;
        self.function.parameters = self.function.registers;
        for ((parameter, arrival), index) in raw::parameters(llvm).zip(arrivals).zip(1..) {
            let by_value = unsafe { LLVMGetEnumAttributeAtIndex(llvm, index, raw::attribute_kind("byval")) };
            if !by_value.is_null() {
                let size = self.unit.constants.size(unsafe { LLVMGetTypeAttributeValue(by_value) });
                let (to, count) = (self.fresh(1), self.constant(1.into()));
                let variable = self.unit.namer.allocation(parameter);
                self.emit(Op::Alloca { to, size, count, variable });
                self.emit(Op::Copy { to: Operand::Register(to), from: Operand::Register(arrival), size });
                self.registers.insert(parameter, to);
            }
        }
        Ok(())
    }

    fn body(&mut self, llvm: LLVMValueRef) {
        let mut samples: FxHashMap<LLVMValueRef, Vec<LLVMValueRef>> = FxHashMap::default();
        for call in raw::blocks(llvm).flat_map(raw::instructions) {
            let Some(range) = calls::choice(&self.unit.constants, call) else { continue };
            for &user in &range.telling {
                // A phi has no code of its own, so the choice itself counts as the use.
                let is_phi = !unsafe { LLVMIsAPHINode(user) }.is_null();
                let next = raw::non_null(unsafe { LLVMGetNextInstruction(call) }).filter(|_| is_phi);
                samples.entry(next.unwrap_or(user)).or_default().push(call);
            }
            self.choices.insert(call, range);
        }
        let is_section =
            self.function.symbol.strip_prefix(ATOMIC_PREFIX).is_some_and(|it| it != "begin" && it != "end");
        if is_section {
            self.emit(Op::Section { begins: true });
        }
        let mut starts = Vec::new();
        for block in raw::blocks(llvm) {
            starts.push(self.function.ops.len() as u32);
            for inst in raw::instructions(block) {
                self.line = self.unit.namer.line(inst);
                for call in samples.remove(&inst).unwrap_or_default() {
                    let stand_ins = self.choices[&call].stand_ins.clone().into();
                    self.result(call).into_iter().zip([stand_ins]).for_each(|(chosen, stand_ins)| {
                        self.emit(Op::Sample { chosen, stand_ins });
                    });
                }
                if is_section && !unsafe { LLVMIsAReturnInst(inst) }.is_null() {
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

    pub fn emit(&mut self, op: Op) {
        self.function.ops.push(op);
        self.function.lines.push(self.line);
    }

    pub fn fresh(&mut self, count: usize) -> Register {
        self.function.registers += count as u32;
        self.function.registers - count as u32
    }

    pub fn constant(&mut self, word: Word) -> Operand {
        self.unit.pool.push(word);
        Operand::Constant(self.unit.pool.len() as u32 - 1)
    }

    pub fn widths(&self, value: LLVMValueRef) -> Result<Vec<u32>, Refusal> {
        Ok(self.unit.constants.leaves(unsafe { LLVMTypeOf(value) })?.iter().map(|leaf| leaf.width).collect())
    }

    /// The first register of an instruction or a parameter.
    pub fn result(&mut self, value: LLVMValueRef) -> Result<Register, Refusal> {
        if let Some(&known) = self.registers.get(&value) {
            return Ok(known);
        }
        let first = self.fresh(self.widths(value)?.len());
        self.registers.insert(value, first);
        Ok(first)
    }

    /// One operand for each leaf.
    pub fn operands(&mut self, value: LLVMValueRef) -> Result<Vec<Operand>, Refusal> {
        if unsafe { LLVMIsConstant(value) } == 0 {
            return Ok((self.result(value)?..).take(self.widths(value)?.len()).map(Operand::Register).collect());
        }
        let words = self.unit.constants.words(value)?;
        if !is_thread_dependent(value) {
            return Ok(words.into_iter().map(|word| self.constant(word)).collect());
        }
        let &[address] = words.as_slice() else {
            return Err("a thread-local's address in a constant aggregate".into());
        };
        let register = self.fresh(1);
        self.function.thread_locals.push((register, address.bits as u64));
        Ok(vec![Operand::Register(register)])
    }

    pub fn operand(&mut self, value: LLVMValueRef) -> Result<Operand, Refusal> {
        self.operands(value)?.first().copied().ok_or_else(|| "an empty operand".into())
    }

    /// Its target is a block's number until the whole function is there.
    pub fn edge(&mut self, terminator: LLVMValueRef, successor: u32) -> Result<Edge, Refusal> {
        let (from, to) = unsafe { (LLVMGetInstructionParent(terminator), LLVMGetSuccessor(terminator, successor)) };
        let mut moves = Vec::new();
        for phi in raw::instructions(to).take_while(|&inst| !unsafe { LLVMIsAPHINode(inst) }.is_null()) {
            if let Some((_, value)) = raw::incoming(phi).find(|&(block, _)| block == from && self.flow.needs(phi)) {
                moves.extend((self.result(phi)?..).zip(self.operands(value)?));
            }
        }
        let live =
            self.flow.live_at(to).into_iter().flat_map(|value| self.operands(value).unwrap_or_default()).collect();
        Ok(Edge { target: self.blocks[&to], moves: moves.into(), kind: self.flow.kind(from, to), live })
    }
}

fn is_thread_dependent(constant: LLVMValueRef) -> bool {
    match raw::non_null(unsafe { LLVMIsAGlobalValue(constant) }) {
        Some(global) => unsafe { !LLVMIsAGlobalVariable(global).is_null() && LLVMIsThreadLocal(global) != 0 },
        None => raw::operands(constant).any(is_thread_dependent),
    }
}

//! Reads assembly with the probe's notes. IR instructions go by their number in their function, called a mark.
//!
//! | Note | Says |
//! | --- | --- |
//! | `;module ARCH system= REGISTERS`, `;complete` | the target, and the registers that hold a call's result |
//! | `;function index= name= size= feature=`, `;end` | which function of the module this is, and its size in the IR |
//! | `;block N LABEL next= pad= goto=` | a block's successors, landing pads and targets of `asm goto` |
//! | `;preserved REGISTERS` | the next set of registers that some calls preserve |
//! | `;from BLOCK OPCODE ...`, `;.` | the [`Origin`] of the lines between, with an [`Operand`] after each `\|` |
//! | a tab, `;FLAGS =UNITS <UNITS` | after an instruction: what LLVM's tables say, and the registers set and used |

use anyhow::{Context, Result, bail, ensure};
use smallvec::SmallVec;

use crate::isa::Architecture;

pub struct Listing<'a> {
    pub architecture: Architecture,
    /// The system and the object format, if their conventions are not known.
    pub foreign_system: Option<&'a str>,
    pub result_registers: &'a str,
    pub functions: Vec<Text<'a>>,
}

/// One function's assembly.
#[derive(Default)]
pub struct Text<'a> {
    /// None for a function that the code generator made up.
    pub index: Option<usize>,
    pub name: &'a str,
    pub size: usize,
    /// Whether the processor makes an aligned access of 16 bytes at once.
    pub has_wide_atomics: bool,
    /// In the order of the text.
    pub blocks: Vec<Block<'a>>,
    pub items: Vec<Item<'a>>,
    pub origins: Vec<Origin<'a>>,
}

pub struct Block<'a> {
    pub number: usize,
    pub label: &'a str,
    pub successors: SmallVec<[usize; 2]>,
    pub pads: SmallVec<[usize; 2]>,
    pub gotos: SmallVec<[usize; 2]>,
}

#[derive(Clone, Copy)]
pub enum Item<'a> {
    Label(&'a str),
    Line(Line<'a>),
}

#[derive(Clone, Copy, Default)]
pub struct Line<'a> {
    /// Empty where an origin gave no instruction.
    pub text: &'a str,
    /// None for data, and for text that LLVM did not read.
    pub facts: Option<&'a str>,
    pub origin: Option<usize>,
}

/// The instruction of LLVM's machine IR that some lines were printed for.
#[derive(Default)]
pub struct Origin<'a> {
    pub block: usize,
    pub opcode: &'a str,
    /// The IR instruction that it was made for.
    pub at: Option<usize>,
    /// It stands for several atomics, of the same kind and ordering as this one.
    pub like: Option<usize>,
    /// It sets up the stack frame, or takes it down.
    pub is_frame: bool,
    pub uses_frame_register: bool,
    pub returns: bool,
    pub calls: bool,
    pub callee_index: Option<usize>,
    pub callee: &'a str,
    /// The registers that the call leaves as they were.
    pub preserved: &'a str,
    pub memory: SmallVec<[Operand; 1]>,
}

/// What LLVM records of one access that an instruction makes or stands for.
#[derive(Default)]
pub struct Operand {
    pub loads: bool,
    pub stores: bool,
    pub bytes: Option<u32>,
    pub is_atomic: bool,
    /// Constants, spills, arguments and tables.
    pub is_private: bool,
    pub spill: Option<i32>,
    /// The `alloca` that it is in.
    pub variable: Option<usize>,
    /// IR accesses that it is known to stand for.
    pub is: SmallVec<[usize; 2]>,
    /// IR accesses through the same pointer.
    pub maybe: SmallVec<[usize; 2]>,
}

/// Directives that put nothing between two instructions, or only padding.
const HARMLESS: [&str; 13] = [
    ".pseudoprobe",
    ".loc",
    ".cfi_",
    ".cv_",
    ".seh_",
    ".file",
    ".p2align",
    ".reloc",
    ".loh",
    ".arch",
    ".machine",
    ".intel_syntax",
    ".att_syntax",
];

/// The systems and object formats whose calls, tables and unwinding are known.
const SYSTEMS: [&str; 4] = ["linux/elf", "unknown/elf", "darwin/macho", "windows/coff"];

impl<'a> Listing<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        let mut lines = text.lines();
        let header =
            lines.find_map(|line| line.strip_prefix(";module ")).context("it has none of the probe's notes")?;
        let (name, result_registers) = header.split_once(' ').unwrap_or((header, ""));
        let Some(architecture) = Architecture::named(name) else {
            bail!("it is for {name}, and audit knows AArch64, PowerPC64 and x86-64");
        };
        let system = fields(result_registers).find_map(|(key, value)| (key == "system").then_some(value));
        let foreign_system = system.filter(|system| !SYSTEMS.contains(system));
        let mut listing = Self { architecture, foreign_system, result_registers, functions: Vec::new() };
        while let Some(line) = lines.next() {
            if let Some(header) = line.strip_prefix(";function") {
                listing.functions.push(Text::parse(header, &mut lines).with_context(|| format!("after `{line}`"))?);
            } else if line == ";complete" {
                return Ok(listing);
            }
        }
        bail!("it is cut short")
    }
}

fn fields(note: &str) -> impl Iterator<Item = (&str, &str)> {
    note.split_ascii_whitespace().map(|word| word.split_once('=').unwrap_or((word, "")))
}

impl<'a> Text<'a> {
    fn parse(header: &'a str, lines: &mut std::str::Lines<'a>) -> Result<Self> {
        let mut text = Self::default();
        for (key, value) in fields(header) {
            match key {
                "index" => text.index = Some(value.parse()?),
                "name" => text.name = value,
                "size" => text.size = value.parse()?,
                "feature" => text.has_wide_atomics = true,
                _ => bail!("unknown note `{key}`"),
            }
        }
        // `start` is the origin's first item.
        let (mut origin, mut start, mut preserved) = (None, 0, Vec::new());
        for line in lines {
            if line == ";." {
                drop_other_sections(&mut text.items, start);
                let has_line = text.items[start..].iter().any(|item| matches!(item, Item::Line(_)));
                start = text.items.len();
                let silent = Line { facts: Some(""), origin: origin.take(), text: "" };
                text.items.extend((!has_line && silent.origin.is_some()).then_some(Item::Line(silent)));
            } else if let Some(note) = line.strip_prefix(";from ") {
                (origin, start) = (Some(text.origins.len()), text.items.len());
                text.origins.push(Origin::parse(note, text.size, &preserved)?);
            } else if let Some(registers) = line.strip_prefix(";preserved") {
                preserved.push(registers);
            } else if let Some(note) = line.strip_prefix(";block ") {
                text.blocks.push(Block::parse(note)?);
            } else if line == ";end" {
                return Ok(text);
            } else if let Some(item) = Item::parse(line, origin) {
                text.items.push(item);
            }
        }
        bail!("it is cut short")
    }
}

/// Inline assembly may put data in other sections, and come back. Instructions there are not followed, so then the
/// directives stay, and are not understood.
fn drop_other_sections(items: &mut Vec<Item>, start: usize) {
    fn section<'a>(item: &Item<'a>) -> Option<&'a str> {
        let Item::Line(line) = item else { return None };
        let first = line.text.split_ascii_whitespace().next()?;
        [".section", ".text", ".data", ".bss"].contains(&first).then_some(line.text)
    }
    let mut sections = items[start..].iter().filter_map(section);
    let Some(home) = sections.next().and(sections.next_back()) else { return };
    let (mut is_away, mut kept) = (false, Vec::new());
    for item in &items[start..] {
        match (section(item), item) {
            (Some(section), _) => is_away = section != home,
            (None, Item::Line(line)) if is_away && line.facts.is_some() => return,
            _ => kept.extend((!is_away).then_some(*item)),
        }
    }
    items.splice(start.., kept);
}

impl<'a> Item<'a> {
    fn parse(line: &'a str, origin: Option<usize>) -> Option<Self> {
        if let Some((text, facts)) = line.rsplit_once("\t;") {
            return Some(Self::Line(Line { text: text.trim_ascii(), facts: Some(facts), origin }));
        }
        let text = line.trim_ascii();
        let first = text.split_ascii_whitespace().next()?;
        if let Some(label) = first.strip_suffix(':').filter(|_| text.len() == first.len()) {
            return Some(Self::Label(label));
        }
        let is_silent = ["#", "//", ";"].iter().chain(&HARMLESS).any(|start| text.starts_with(start));
        (origin.is_some() && !is_silent).then_some(Self::Line(Line { text, facts: None, origin }))
    }
}

impl<'a> Block<'a> {
    fn parse(note: &'a str) -> Result<Self> {
        let mut words = note.splitn(3, ' ');
        let (number, label) = (words.next().unwrap_or_default().parse()?, words.next().unwrap_or_default());
        let [successors, pads, gotos] = Default::default();
        let mut block = Self { number, label, successors, pads, gotos };
        for (key, value) in fields(words.next().unwrap_or_default()) {
            let list = match key {
                "pad" => &mut block.pads,
                "goto" => &mut block.gotos,
                _ => &mut block.successors,
            };
            list.push(value.parse()?);
        }
        Ok(block)
    }
}

impl<'a> Origin<'a> {
    fn parse(note: &'a str, size: usize, preserved: &[&'a str]) -> Result<Self> {
        let mut words = fields(note);
        let mut first = || words.next().map(|(word, _)| word).context("a note is cut short");
        let mut origin = Self { block: first()?.parse()?, opcode: first()?, ..Self::default() };
        // A function that the code generator made up may have another function's marks.
        let mark = |value: &str| -> Result<Option<usize>> {
            let mark = value.parse()?;
            ensure!(mark < size || size == 0, "there is no instruction {mark}");
            Ok((size > 0).then_some(mark))
        };
        for (key, value) in words {
            match (key, origin.memory.last_mut()) {
                ("at", _) => origin.at = mark(value)?,
                ("like", _) => origin.like = mark(value)?,
                ("frame", _) => origin.is_frame = true,
                ("stack", _) => origin.uses_frame_register = true,
                ("returns", _) => origin.returns = true,
                ("calls", _) => origin.calls = true,
                ("index", _) => origin.callee_index = Some(value.parse()?),
                ("name", _) => origin.callee = value,
                ("preserves", _) => origin.preserved = preserved.get(value.parse::<usize>()?).copied().unwrap_or(""),
                ("|", _) => origin.memory.push(Operand::default()),
                ("load", Some(operand)) => operand.loads = true,
                ("store", Some(operand)) => operand.stores = true,
                ("bytes", Some(operand)) => operand.bytes = value.parse().ok(),
                ("atomic", Some(operand)) => operand.is_atomic = true,
                ("constant" | "internal", Some(operand)) => operand.is_private = true,
                ("spill", Some(operand)) => (operand.is_private, operand.spill) = (true, Some(value.parse()?)),

                ("variable", Some(operand)) => operand.variable = mark(value)?,
                ("is", Some(operand)) => operand.is.extend(mark(value)?),
                ("maybe", Some(operand)) => operand.maybe.extend(mark(value)?),
                _ => bail!("unknown note `{key}`"),
            }
        }
        Ok(origin)
    }

    /// It returns from a handler of Windows to the unwinder, and not from the function.
    pub fn leaves_funclet(&self) -> bool {
        ["CATCHRET", "CLEANUPRET"].contains(&self.opcode)
    }

    /// x86's usual full barrier: a locked instruction on the stack, which changes nothing.
    pub fn is_stack_fence(&self) -> bool {
        self.opcode.ends_with("Locked")
    }

    pub fn is_inline_assembly(&self) -> bool {
        self.opcode.starts_with("INLINEASM")
    }
}

/// The units of each register in `facts` that has `role`: `=` for set, `<` for used.
pub fn registers(facts: &str, role: char) -> impl Iterator<Item = impl Iterator<Item = u32>> {
    let lists = facts.split(' ').filter_map(move |word| word.strip_prefix(role));
    lists.map(|units| units.split(',').filter_map(|unit| unit.parse().ok()))
}

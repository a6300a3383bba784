//! Reads assembly with the probe's notes. IR instructions go by their number in their function, called a mark.
//!
//! | Note | Says |
//! | --- | --- |
//! | `;module ARCH REGISTERS`, `;complete` | the architecture, and the registers that hold a call's result |
//! | `;function index= name= size= feature=`, `;end` | which function of the module this is, and its size in the IR |
//! | `;block N LABEL next= pad=` | a block's successors and landing pads |
//! | `;from BLOCK OPCODE ...`, `;.` | the [`Origin`] of the lines between, with an [`Operand`] after each `\|` |
//! | a tab, `;FLAGS =UNITS <UNITS` | after an instruction: what LLVM's tables say, and the registers set and used |

use anyhow::{Context, Result, bail, ensure};
use smallvec::SmallVec;

use crate::isa::Architecture;

pub struct Listing<'a> {
    pub architecture: Architecture,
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
}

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
const HARMLESS: [&str; 12] = [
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

impl<'a> Listing<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        let mut lines = text.lines();
        let header =
            lines.find_map(|line| line.strip_prefix(";module ")).context("it has none of the probe's notes")?;
        let (name, result_registers) = header.split_once(' ').unwrap_or((header, ""));
        let Some(architecture) = Architecture::named(name) else {
            bail!("it is for {name}, and audit knows AArch64, PowerPC64 and x86-64");
        };
        let mut listing = Self { architecture, result_registers, functions: Vec::new() };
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
        let (mut origin, mut has_line) = (None, false);
        for line in lines {
            if line == ";." {
                let silent = Line { facts: Some(""), origin: origin.take(), text: "" };
                text.items.extend((!has_line && silent.origin.is_some()).then_some(Item::Line(silent)));
            } else if let Some(note) = line.strip_prefix(";from ") {
                (origin, has_line) = (Some(text.origins.len()), false);
                text.origins.push(Origin::parse(note, text.size)?);
            } else if let Some(note) = line.strip_prefix(";block ") {
                text.blocks.push(Block::parse(note)?);
            } else if line == ";end" {
                return Ok(text);
            } else if let Some(item) = Item::parse(line, origin) {
                has_line |= matches!(item, Item::Line(_));
                text.items.push(item);
            }
        }
        bail!("it is cut short")
    }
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
        let mut block = Self { number, label, successors: SmallVec::new(), pads: SmallVec::new() };
        for (key, value) in fields(words.next().unwrap_or_default()) {
            if key == "pad" { &mut block.pads } else { &mut block.successors }.push(value.parse()?);
        }
        Ok(block)
    }
}

impl<'a> Origin<'a> {
    fn parse(note: &'a str, size: usize) -> Result<Self> {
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

    pub fn is_inline_assembly(&self) -> bool {
        self.opcode.starts_with("INLINEASM")
    }
}

/// The units of each register in `facts` that has `role`: `=` for set, `<` for used.
pub fn registers(facts: &str, role: char) -> impl Iterator<Item = impl Iterator<Item = u32>> {
    let lists = facts.split(' ').filter_map(move |word| word.strip_prefix(role));
    lists.map(|units| units.split(',').filter_map(|unit| unit.parse().ok()))
}

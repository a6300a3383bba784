//! Writes one thread's function in SSA form. It keeps each register's current value, and makes phis where paths join.

use std::collections::BTreeMap;

use super::SyntaxError;
use super::lexer::Position;
use super::locations::Locations;
use super::operand::Operand;
use super::syntax::{TOO_WIDE, Type};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Label(usize);

#[derive(Default)]
struct Block {
    phis: Vec<String>,
    code: Vec<String>,
    /// The block of each edge into this one, with the registers' values on it.
    incoming: Vec<(Label, Registers)>,
}

pub type Registers = BTreeMap<String, Operand>;

pub struct Builder<'a> {
    pub locations: &'a Locations,
    pub registers: Registers,
    blocks: Vec<Block>,
    current: Label,
    values: usize,
    /// Where `break` and `continue` go in each enclosing loop.
    pub loops: Vec<(Label, Label)>,
    /// Where `return` goes.
    pub exit: Label,
    /// Whether an operation on `__int128` may have needed more than 64 bits.
    pub is_too_wide: bool,
}

impl<'a> Builder<'a> {
    pub fn new(locations: &'a Locations, registers: Registers) -> Self {
        let blocks = vec![Block::default(), Block::default()];
        Self {
            locations,
            registers,
            blocks,
            current: Label(0),
            values: 0,
            loops: Vec::new(),
            exit: Label(1),
            is_too_wide: false,
        }
    }

    pub fn check_width(&self, at: Position) -> Result<(), SyntaxError> {
        if self.is_too_wide { Err(at.error(TOO_WIDE)) } else { Ok(()) }
    }

    pub fn emit(&mut self, instruction: String) {
        self.blocks[self.current.0].code.push(instruction);
    }

    fn fresh(&mut self) -> String {
        self.values += 1;
        format!("%v{}", self.values)
    }

    /// Emits an instruction and names its result.
    pub fn define(&mut self, instruction: String) -> String {
        let name = self.fresh();
        self.emit(format!("{name} = {instruction}"));
        name
    }

    pub fn compute(&mut self, ty: Type, instruction: String) -> Operand {
        Operand { text: self.define(instruction), ty }
    }

    pub fn label(&mut self) -> Label {
        self.blocks.push(Block::default());
        Label(self.blocks.len() - 1)
    }

    fn add_edge(&mut self, to: Label) {
        self.blocks[to.0].incoming.push((self.current, self.registers.clone()));
    }

    pub fn jump(&mut self, to: Label) {
        self.emit(format!("br label %b{}", to.0));
        self.add_edge(to);
    }

    /// Freezes the `i1`: in a litmus test, as in the paper on PS-IR, a branch on undef goes either way.
    pub fn branch(&mut self, test: &str, if_true: Label, if_false: Label) {
        let frozen = self.define(format!("freeze i1 {test}"));
        self.emit(format!("br i1 {frozen}, label %b{}, label %b{}", if_true.0, if_false.0));
        self.add_edge(if_true);
        self.add_edge(if_false);
    }

    /// Goes on in a block whose edges are all there.
    pub fn enter(&mut self, label: Label) {
        self.current = label;
        let incoming = std::mem::take(&mut self.blocks[label.0].incoming);
        let Some((_, first)) = incoming.first() else { return };
        self.registers = first.clone();
        for (name, value) in first {
            if incoming.iter().any(|(_, registers)| registers[name].text != value.text) {
                let merged = self.phi(value.ty, incoming.iter().map(|(from, registers)| (*from, &registers[name])));
                self.registers.insert(name.clone(), merged);
            }
        }
    }

    pub fn phi<'b>(&mut self, ty: Type, incoming: impl Iterator<Item = (Label, &'b Operand)>) -> Operand {
        let result = Operand { text: self.fresh(), ty };
        self.add_phi(self.current, &result, incoming);
        result
    }

    fn add_phi<'b>(&mut self, block: Label, result: &Operand, incoming: impl Iterator<Item = (Label, &'b Operand)>) {
        let incoming: Vec<String> = incoming.map(|(from, value)| format!("[ {}, %b{} ]", value.text, from.0)).collect();
        self.blocks[block.0].phis.push(format!("{} = phi {} {}", result.text, result.ty.llvm(), incoming.join(", ")));
    }

    /// Goes on in a loop's header. The registers that the loop assigns get new values, for [`Self::close_loop`] to define.
    pub fn open_loop(&mut self, header: Label, assigned: &[&str]) -> Registers {
        self.jump(header);
        self.current = header;
        let mut carried = Registers::new();
        for &name in assigned {
            if let Some(ty) = self.registers.get(name).map(|value| value.ty) {
                carried.insert(name.to_owned(), Operand { text: self.fresh(), ty });
            }
        }
        self.registers.extend(carried.clone());
        carried
    }

    pub fn close_loop(&mut self, header: Label, carried: &Registers) {
        self.jump(header);
        let incoming = std::mem::take(&mut self.blocks[header.0].incoming);
        for (name, result) in carried {
            self.add_phi(header, result, incoming.iter().map(|(from, registers)| (*from, &registers[name])));
        }
    }

    pub fn finish(self, name: &str) -> String {
        let mut text = format!("\ndefine void @{name}() {{\n");
        for (index, block) in self.blocks.iter().enumerate() {
            text += &format!("b{index}:\n");
            text.extend(block.phis.iter().chain(&block.code).map(|line| format!("  {line}\n")));
        }
        text + "}\n"
    }
}

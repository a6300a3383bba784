//! The printer. A module displays as text that LLVM reads back, with a comment wherever something is unknown.

mod attributes;
mod constants;
mod instructions;

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use self::instructions::Printer;
use crate::*;

/// The items that are not empty, with `separator` between them.
fn joined(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    let texts: Vec<String> = items.into_iter().map(|item| item.to_string()).filter(|text| !text.is_empty()).collect();
    texts.join(separator)
}

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    joined(items, ", ")
}

/// Those of its arguments that are not empty, with spaces between them.
macro_rules! words {
    ($($word:expr),* $(,)?) => { $crate::print::joined([$(&$word as &dyn std::fmt::Display),*], " ") };
}
use words;

fn when(condition: bool, word: &str) -> &str {
    if condition { word } else { "" }
}

fn convention(number: u32) -> String {
    match number {
        0 => String::new(),
        8 => "fastcc".to_owned(),
        9 => "coldcc".to_owned(),
        _ => format!("cc {number}"),
    }
}

fn address_space(number: u32) -> String {
    if number == 0 { String::new() } else { format!("addrspace({number})") }
}

fn remark(unknown: Option<&Unknown>) -> String {
    unknown.map_or(String::new(), |unknown| format!("; unknown: {}", unknown.what.escape_debug()))
}

impl Symbol {
    /// The words that start its line.
    fn prefix(&self) -> String {
        let linkage = when(self.linkage != Linkage::External, self.linkage.keyword());
        let thread_local = self.thread_local.map_or("", ThreadLocal::keyword);
        words!(linkage, when(self.dso_local, "dso_local"), self.visibility, self.dll_storage, thread_local)
    }

    fn placement(&self) -> [String; 3] {
        let section = self.section.as_ref().map(|name| format!("section {}", Quoted(name)));
        let comdat = self.comdat.as_ref().map(|(name, _)| format!("comdat(${name})"));
        [section, comdat, self.align.map(|align| format!("align {align}"))].map(Option::unwrap_or_default)
    }
}

impl Module {
    /// An instruction for people to read: without its alignment, its metadata, and the attributes of a call as a whole.
    pub fn show_inst(&self, function: &Function, body: &Body, inst: InstId) -> String {
        Printer { module: self, function, body, brief: true }.instruction(inst)
    }

    fn write_global(&self, out: &mut Formatter, global: &Global) -> fmt::Result {
        let (symbol, initializer) = (&global.symbol, global.initializer.as_written());
        let head = words!(
            when(initializer.is_none() && symbol.linkage == Linkage::External, "external"),
            symbol.prefix(),
            symbol.unnamed_address,
            address_space(symbol.address_space),
            when(global.externally_initialized, "externally_initialized"),
            if global.constant { "constant" } else { "global" },
            self.show_type(global.ty),
            joined(initializer.map(|&id| self.show_constant(id)), ""),
        );
        let line = list([head].into_iter().chain(symbol.placement()));
        let rest = words!(line, self.show_attributes(&global.attributes), remark(global.initializer.unknown()));
        writeln!(out, "{} = {rest}", symbol.spelling)
    }

    fn write_alias(&self, out: &mut Formatter, Alias { symbol, ty, target }: &Alias) -> fmt::Result {
        let pointer = joined(
            target.as_written().map(|&id| match self.constants[id].kind {
                ConstantKind::Expression(_) => self.show_constant(id),
                _ => self.typed_constant(id),
            }),
            "",
        );
        let head = words!(symbol.prefix(), symbol.unnamed_address, "alias", self.show_type(*ty));
        writeln!(out, "{} = {head}, {}", symbol.spelling, words!(pointer, remark(target.unknown())))
    }

    fn header(&self, function: &Function) -> String {
        let (symbol, attributes) = (&function.symbol, &function.attributes);
        let parameter = |index: usize| {
            let name = function.parameter_names.get(index).filter(|_| function.body.as_written().is_some());
            let (ty, set) = (function.parameter_types[index], &attributes.parameters[index]);
            words!(self.show_type(ty), self.show_attributes(set), joined(name.map(|name| format!("%{name}")), ""))
        };
        let parameters = (0..function.parameter_types.len()).map(parameter);
        words!(
            symbol.prefix(),
            convention(function.convention),
            self.show_attributes(&attributes.result),
            self.show_type(function.result_type),
            format_args!(
                "{}({})",
                symbol.spelling,
                list(parameters.chain([when(function.variadic, "...").to_owned()]))
            ),
            symbol.unnamed_address,
            address_space(symbol.address_space),
            self.show_attributes(&attributes.function),
            joined(symbol.placement(), " "),
            joined(function.personality.map(|id| format!("personality {}", self.typed_constant(id))), ""),
        )
    }

    fn write_function(&self, out: &mut Formatter, function: &Function) -> fmt::Result {
        let (header, remark) = (self.header(function), remark(function.body.unknown()));
        let Some(body) = function.body.as_written() else {
            return writeln!(out, "\n{}", words!("declare", header, remark));
        };
        writeln!(out, "\n{}", words!("define", header, "{", remark))?;
        let printer = Printer { module: self, function, body, brief: false };
        for block in body.blocks() {
            writeln!(out, "{}:", body.block_name(block))?;
            body.insts_of(block).try_for_each(|inst| writeln!(out, "  {}", printer.instruction(inst)))?;
        }
        writeln!(out, "}}")
    }

    /// A loop's node refers to itself, so it cannot be spelt in its instruction.
    fn write_loop_nodes(&self, out: &mut Formatter) -> fmt::Result {
        let bodies = self.functions.values().filter_map(|function| function.body.as_written());
        let all = bodies.flat_map(|body| body.insts().filter_map(|inst| body[inst].metadata.as_deref()));
        let loops: BTreeMap<_, _> = all.filter_map(|metadata| Some((self.loop_node(metadata)?, metadata))).collect();
        loops.into_iter().try_for_each(|(number, metadata)| {
            let progress = when(metadata.must_progress, "!{!\"llvm.loop.mustprogress\"}").to_owned();
            let parallel = metadata.node(NodeKind::ParallelAccesses).map(|node| format!("!{}", node.0));
            writeln!(
                out,
                "!{number} = distinct !{{{}}}",
                list([format!("!{number}"), progress, parallel.unwrap_or_default()])
            )
        })
    }

    /// The number of the `!llvm.loop` node with these properties, if there are any.
    fn loop_node(&self, metadata: &Metadata) -> Option<usize> {
        let parallel = metadata.node(NodeKind::ParallelAccesses).map_or(0, |node| node.0 as usize + 1);
        Some(2 * parallel + usize::from(metadata.must_progress)).filter(|&it| it > 0).map(|it| self.nodes.len() + it)
    }
}

impl Display for Module {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        writeln!(out, "; ModuleID = '{}'", self.identifier.escape_debug())?;
        writeln!(out, "target datalayout = {}", Quoted(self.layout.spelling.as_bytes()))?;
        writeln!(out, "target triple = {}\n", Quoted(self.triple.as_bytes()))?;
        self.assembly.lines().try_for_each(|line| writeln!(out, "module asm {}", Quoted(line.as_bytes())))?;
        for (_, ty) in self.types.iter() {
            match (&ty.kind, &ty.name) {
                (TypeKind::Opaque(name), _) => writeln!(out, "%{name} = type opaque")?,
                (kind, Some(name)) => writeln!(out, "%{name} = type {}", self.spell_type(kind, 0))?,
                _ => {}
            }
        }
        let symbols = self.globals.values().map(|it| &it.symbol).chain(self.functions.values().map(|it| &it.symbol));
        let comdats: BTreeMap<_, _> =
            symbols.flat_map(|it| &it.comdat).map(|(name, kind)| (name.to_string(), kind)).collect();
        comdats.iter().try_for_each(|(name, kind)| writeln!(out, "${name} = comdat {kind}"))?;
        self.globals.values().try_for_each(|global| self.write_global(out, global))?;
        self.aliases.values().try_for_each(|alias| self.write_alias(out, alias))?;
        self.functions.values().try_for_each(|function| self.write_function(out, function))?;
        writeln!(out)?;
        for (id, node) in &self.nodes {
            let operands = list(node.operands.iter().map(|operand| self.show_node_operand(operand)));
            writeln!(out, "!{} = {}!{{{operands}}}", id.0, when(node.distinct, "distinct "))?;
        }
        self.write_loop_nodes(out)
    }
}

//! Checks machine code against the orderings of the IR that it came from. It shares no rule with lowering.
//!
//! A [`Generator`] runs the code generator with a probe, which notes in the assembly where each instruction came from.
//! [`Audit::judge`] reads that listing as a graph (`code`), with each instruction's meaning (`isa`), and holds it
//! against what the IR asks for (`source`) in the `checks`.

mod checks;
mod code;
mod generator;
mod graph;
mod isa;
mod listing;
mod order;
mod report;
mod source;
mod telling;

use std::ffi::OsStr;

use anyhow::{Context, Result};
use seqopt_llvm::{Format, Loaded};

use self::checks::Program;
use self::code::Code;
pub use self::generator::Generator;
use self::isa::Architecture;
use self::listing::{Item, Listing, Text};
pub use self::report::{Access, Fault, Finding, FunctionReport, Location, Report, Verdict};
use self::source::Function;
use self::telling::Teller;

/// One module, to be held against its machine code.
pub struct Audit<'a> {
    name: &'a str,
    bytes: &'a [u8],
    functions: Vec<Function>,
    in_order: bool,
    module: std::marker::PhantomData<&'a Loaded>,
}

impl<'a> Audit<'a> {
    /// `bytes` is the text or bitcode of `module`. With `in_order`, load buffering counts as a fault too.
    pub fn new(name: &'a str, module: &'a Loaded, bytes: &'a [u8], in_order: bool) -> Self {
        Self { name, bytes, functions: source::read(module), in_order, module: std::marker::PhantomData }
    }

    /// Audits the code that a `clang -cc1` job makes of the module: see [`Generator::clang_job`]. It writes none of the
    /// job's files. A function is judged only if its instructions are those that the job makes without the probe's marks.
    pub fn of_job<'b>(&self, program: &OsStr, arguments: impl IntoIterator<Item = &'b OsStr>) -> Result<Report> {
        let generator = Generator::clang_job(program, arguments);
        let has_atomics = self.functions.iter().any(|function| function.flow.is_some());
        let listing = generator.listing(self.bytes).with_context(|| self.name.to_owned())?;
        let unmarked = has_atomics.then(|| generator.unmarked_listing(self.bytes)).transpose();
        self.judge(&listing, unmarked.with_context(|| self.name.to_owned())?.as_deref())
    }

    /// A function with atomics whose instructions differ in `unmarked` is not judged.
    pub fn judge(&self, listing: &str, unmarked: Option<&str>) -> Result<Report> {
        let parse = |text| Listing::parse(text).with_context(|| format!("{}: cannot use the assembly", self.name));
        let (listing, unmarked) = (parse(listing)?, unmarked.map(parse).transpose()?);
        let real = unmarked.as_ref().map(|unmarked| self.texts(unmarked));
        let code = |(index, text): (usize, Option<_>)| {
            let mut code = Code::new(&listing, text?, &self.functions[index]);
            if real.as_ref().is_some_and(|real| !real[index].is_some_and(|real| is_same(real, text))) {
                code.is_distorted = true;
            }
            Some(code)
        };
        let codes = self.texts(&listing).into_iter().enumerate().map(code).collect();
        let mut program = Program::new(codes, listing.result_registers, self.in_order);
        let relies_on_processor = self.in_order && listing.architecture != Architecture::X86;
        if relies_on_processor && self.functions.iter().any(|function| function.flow.is_some()) {
            program.study_calls(&self.functions);
        }

        let text = if Format::of(self.bytes) == Format::Text { self.bytes } else { &[] };
        let teller = Teller::new(self.name, text, &self.functions, &program, listing.foreign_system);
        let emitted = (0..self.functions.len()).filter(|&index| self.functions[index].is_emitted);
        let functions: Vec<_> = emitted.map(|index| teller.function(index)).collect();
        let events = self.functions.iter().flat_map(|function| &function.events);
        Ok(Report {
            verdict: functions.iter().map(|function| function.verdict).max().unwrap_or(Verdict::Clean),
            module: self.name.to_owned(),
            architecture: listing.architecture.name(),
            in_order: self.in_order,
            strong_writes: events.filter(|event| relies_on_processor && event.is_strong).count(),
            discarded_acquires: program.functions.iter().flatten().map(Code::discarded_acquires).sum(),
            functions,
        })
    }

    /// By the function's index. Marks mean nothing in a function of another size.
    fn texts<'b>(&self, listing: &'b Listing<'b>) -> Vec<Option<&'b Text<'b>>> {
        let mut texts = vec![None; self.functions.len()];
        for text in listing.functions.iter().filter(|text| !text.blocks.is_empty()) {
            let fits = |&index: &usize| self.functions.get(index).is_some_and(|it| it.events.len() == text.size);
            text.index.filter(fits).into_iter().for_each(|index| texts[index] = Some(text));
        }
        texts
    }
}

/// Debug info takes its labels from the same series as the code, so their numbers do not count.
fn is_same(one: &Text, other: Option<&Text>) -> bool {
    fn words<'a>(text: &Text<'a>) -> impl Iterator<Item = &'a str> {
        let lines =
            text.items.iter().filter_map(|item| if let Item::Line(line) = item { Some(line.text) } else { None });
        let parts = |line: &'a str| line.split("Ltmp").enumerate();
        let unnumbered = |(position, part): (usize, &'a str)| {
            part.trim_start_matches(|it: char| position > 0 && it.is_ascii_digit())
        };
        lines.flat_map(parts).map(unnumbered)
    }
    other.is_some_and(|other| words(one).eq(words(other)))
}

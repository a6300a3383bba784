//! What `seqopt check` found, in one unit or in many.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use seqopt_kernel::certificate::v2::{Certificate, Edit, Options, Step};
use seqopt_kernel::certificate::{Format, Stores, Target};
use seqopt_kernel::check::Tally;
use seqopt_validator::Grade;

use super::Gap;
use crate::check::Certified;
use crate::pipeline::Place;
use crate::statistics::Totals;

pub struct Report {
    pub units: Vec<Unit>,
}

pub struct Unit {
    pub name: String,
    /// That of its certificate, if that can be read.
    pub format: Option<u32>,
    pub verdict: Verdict,
}

pub enum Verdict {
    Certified(Covered),
    /// With the reason.
    Refused(String),
    /// One of its files cannot be used at all.
    Unreadable(anyhow::Error),
}

/// A certified unit.
pub struct Covered {
    pub options: Options,
    pub triple: String,
    pub unlowered: Vec<Place>,
    /// Present under `--validate`.
    pub validation: Option<seqopt_validator::Report>,
    steps: Vec<Step>,
    tallies: Vec<Tally>,
}

impl Covered {
    pub fn new(certificate: Certificate, certified: Certified, triple: String) -> Self {
        let (Certificate { options, steps, .. }, Certified { tallies, unlowered, .. }) = (certificate, certified);
        Self { options, triple, unlowered, validation: None, steps, tallies }
    }

    pub fn gap(&self) -> Option<Gap> {
        Gap::of(self.options.target, &self.triple)
    }

    /// The writes that lowering changed, or showed to need no change. One write may take two edits.
    pub fn writes_lowered(&self) -> usize {
        let write = |edit: &Edit| match *edit {
            Edit::Release(write) | Edit::Acquire(write) | Edit::Branch(write) | Edit::Awaited(write) => Some(write),
            Edit::Strong(write) | Edit::Private(write) => Some(write),
            Edit::Fenced { store: write, .. } | Edit::Ordered { write, .. } => Some(write),
            // The rest are about loads, or only protect an ordering from the code generator.
            _ => None,
        };
        let functions = self.steps.iter().flat_map(|step| &step.functions).filter(|_| self.gap().is_none());
        functions.map(|function| BTreeSet::from_iter(function.edits.iter().filter_map(write)).len()).sum()
    }
}

/// The unlowered places of one kind that share a source line, or else a unit.
#[derive(Default)]
struct Site<'a> {
    places: usize,
    functions: BTreeSet<&'a str>,
}

impl Report {
    pub fn certified(&self) -> impl Iterator<Item = (&str, &Covered)> {
        self.units.iter().filter_map(|unit| match &unit.verdict {
            Verdict::Certified(covered) => Some((unit.name.as_str(), covered)),
            _ => None,
        })
    }

    pub fn totals(&self) -> Totals {
        let mut totals = Totals::default();
        self.certified().for_each(|(_, unit)| totals.add(&unit.steps, &unit.tallies));
        totals
    }

    pub fn writes_lowered(&self) -> usize {
        self.certified().map(|(_, unit)| unit.writes_lowered()).sum()
    }

    pub fn places_unlowered(&self) -> usize {
        self.certified().map(|(_, unit)| unit.unlowered.len()).sum()
    }

    /// How many changed functions `validate` gave this grade.
    pub fn validated(&self, grade: Grade) -> usize {
        self.certified().filter_map(|(_, unit)| Some(unit.validation.as_ref()?.count(grade))).sum()
    }

    /// Names each format, and what an older one does not guarantee.
    fn write_formats(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut formats = BTreeMap::<u32, usize>::new();
        let certified = self.units.iter().filter(|unit| matches!(unit.verdict, Verdict::Certified(_)));
        certified.filter_map(|unit| unit.format).for_each(|format| *formats.entry(format).or_default() += 1);
        for (format, units) in formats {
            let units = if self.units.len() > 1 { format!(" in {}", counted(units, "unit")) } else { String::new() };
            write!(out, "certificate format {format}{units}")?;
            let gaps = Format::numbered(format).map_or(&[][..], Format::gaps);
            writeln!(out, "{}", if gaps.is_empty() { "" } else { ", which does not guarantee:" })?;
            gaps.iter().try_for_each(|gap| writeln!(out, "  {gap}"))?;
        }
        Ok(())
    }

    fn write_validation(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let reports =
            Vec::from_iter(self.certified().filter_map(|(name, unit)| Some((name, unit.validation.as_ref()?))));
        if reports.is_empty() {
            return Ok(());
        }
        let [proved, undecided, refuted] =
            [Grade::Valid, Grade::Undecided, Grade::Invalid].map(|it| self.validated(it));
        writeln!(out, "validate proved {proved} of {}", counted(proved + undecided + refuted, "changed function"))?;
        for (name, report) in reports {
            report
                .changed()
                .filter(|it| it.verdict != Grade::Valid)
                .try_for_each(|it| write!(out, "  {name}: {it}"))?;
        }
        Ok(())
    }

    /// Whether every unit is certified, and no write in any of them may stay unlowered.
    pub fn is_covered(&self) -> bool {
        self.certified().filter(|(_, unit)| unit.unlowered.is_empty() && unit.gap().is_none()).count()
            == self.units.len()
            && self.mixed_targets().is_empty()
            && self.mixed_stores().is_empty()
    }

    /// Each target, with a unit that has it. Empty unless there are several.
    pub fn mixed_targets(&self) -> BTreeMap<&str, &str> {
        mixed(self.lowered().map(|(name, options)| (Target::name(options.target), name)))
    }

    /// Likewise. x86-64 has one mode only, and so makes no choice.
    pub fn mixed_stores(&self) -> BTreeMap<&str, &str> {
        let choosing = self.lowered().filter(|(_, options)| options.target != Target::X86_64);
        mixed(choosing.map(|(name, options)| (Stores::name(options.stores), name)))
    }

    fn lowered(&self) -> impl Iterator<Item = (&str, &Options)> {
        self.certified().map(|(name, unit)| (name, &unit.options)).filter(|(_, options)| options.target != Target::None)
    }

    /// By file or unit, line and kind. Inlining and headers make many places of one line.
    fn sites(&self) -> BTreeMap<(&str, Option<u32>, &str), Site<'_>> {
        let mut sites = BTreeMap::<_, Site>::new();
        for (name, place) in self.certified().flat_map(|(name, unit)| unit.unlowered.iter().map(move |it| (name, it))) {
            let (file, line) = place.location.as_ref().map_or((name, None), |at| (&at.file, Some(at.line)));
            let site = sites.entry((file, line, place.what)).or_default();
            site.places += 1;
            site.functions.insert(&place.function);
        }
        sites
    }
}

fn mixed<'a>(choices: impl Iterator<Item = (&'a str, &'a str)>) -> BTreeMap<&'a str, &'a str> {
    Some(BTreeMap::from_iter(choices)).filter(|choices| choices.len() > 1).unwrap_or_default()
}

/// The coverage, which follows the totals.
impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.write_formats(out)?;
        let (writes, places) = (counted(self.writes_lowered(), "write"), counted(self.places_unlowered(), "place"));
        writeln!(out, "{writes} lowered, {places} not lowered")?;
        for ((file, line, what), Site { places, functions }) in self.sites() {
            let line = line.map(|line| format!(":{line}")).unwrap_or_default();
            let functions = Vec::from_iter(functions.iter().map(|name| format!("@{}", name.escape_debug()))).join(", ");
            let copies = if places > 1 { format!(" ({places} places)") } else { String::new() };
            writeln!(out, "  {}{line}: in {functions}: {what}{copies}", file.escape_debug())?;
        }
        for (name, gap) in self.certified().filter_map(|(name, unit)| Some((name, unit.gap()?))) {
            writeln!(out, "  {name}: {gap}")?;
        }
        for (kind, mix) in [("targets", self.mixed_targets()), ("modes of stores", self.mixed_stores())] {
            let examples = Vec::from_iter(mix.iter().map(|(choice, unit)| format!("{choice}, as in {unit}")));
            if !examples.is_empty() {
                writeln!(out, "  a mix of {kind}: {}", examples.join("; "))?;
            }
        }
        self.write_validation(out)
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

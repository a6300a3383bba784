//! Turns either kind of input into the IR, its threads, and the items that make up a state.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use seqopt_judges_ir::{GlobalId, Module, TypeKind};
use seqopt_llvm::Loaded;

use super::version::Version;
use crate::litmus::{Condition, Litmus, Proposition, parse_placement};
use crate::memory::scopes::narrower;
use crate::memory::{
    AnyModel, Error, Findings, Holder, Item, Limits, Mapping, Model, Observed, Placement, Program, Question, Span,
    State,
};

pub struct Subject {
    pub(super) file: String,
    pub(super) name: String,
    pub(super) condition: Condition,
    pub(super) items: Vec<Item>,
    /// How many of the items are part of a state. The rest are there for the filter.
    pub(super) shown: usize,
    filter: Option<Proposition>,
    /// In a module, all that the threads write to globals is part of a state.
    is_module: bool,
    /// None for a module whose threads were not placed. A [`Model`] then takes every scope as the system.
    placement: Option<Placement>,
    /// For Armv8. None if neither the user nor the module has said.
    pub(super) mapping: Option<Mapping>,
    original: Version,
    /// After the passes and lowering, if they were asked for.
    changed: Option<Version>,
}

/// Which form of the program to run.
#[derive(Clone, Copy)]
pub(super) enum Stage {
    Original,
    /// As it is after `--after`.
    Final,
}

impl Subject {
    /// `llvm` is what [`Litmus::to_llvm`] gave.
    pub fn litmus(file: String, test: Litmus, llvm: &Loaded) -> Result<Self> {
        let original = Version::of(llvm, &test.threads())?;
        let items = test.items(&original.module).context("the translated test lacks one of its variables")?;
        let shown = test.shown_items();
        let Litmus { name, condition, filter, placement, .. } = test;
        let placement = Some(placement);
        Ok(Self {
            file,
            name,
            condition,
            items,
            shown,
            filter,
            is_module: false,
            placement,
            mapping: None,
            original,
            changed: None,
        })
    }

    /// `threads` names the function that each thread runs.
    pub fn module(file: String, llvm: &Loaded, threads: &[String]) -> Result<Self> {
        let original = Version::of(llvm, threads).context(file.clone())?;
        let name = Path::new(&file).file_stem().unwrap_or_default().to_string_lossy().replace(char::is_whitespace, "_");
        let items = scalar_items(&original);
        let (condition, shown) = (Condition::default(), items.len());
        Ok(Self {
            file,
            name,
            condition,
            items,
            shown,
            filter: None,
            is_module: true,
            placement: None,
            mapping: Mapping::is_stated(&original.module).then(|| Mapping::of(&original.module)),
            original,
            changed: None,
        })
    }

    /// Asks this in place of the test's own condition.
    pub fn ask(&mut self, condition: Condition) {
        self.condition = condition;
    }

    pub fn map_by(&mut self, mapping: Mapping) {
        self.mapping = Some(mapping);
    }

    /// Places the threads as `scopes` says, in the form of a litmus test's `scopes:` clause.
    pub fn place(&mut self, scopes: &str) -> Result<()> {
        let placement = parse_placement(scopes, self.original.threads.len());
        self.placement = Some(placement.map_err(|error| anyhow!("{}: --scopes: {error}", self.file))?);
        Ok(())
    }

    /// Explores `llvm`, which seqopt has made of the original, in its place.
    pub fn change_to(&mut self, llvm: &Loaded, lowered: bool) -> Result<()> {
        let Version { module, threads, .. } = &self.original;
        let names: Vec<String> =
            threads.iter().map(|&function| module.functions[function].symbol.name.clone()).collect();
        let changed = Version::of(llvm, &names)?;
        self.changed = Some(Version { lowered: changed.lowered || lowered, ..changed });
        Ok(())
    }

    pub(super) fn explore(&self, stage: Stage, model: AnyModel, limits: Limits) -> Result<Findings, Error> {
        self.put(stage, model, limits, |question| question.explore())
    }

    pub(super) fn witness(
        &self,
        model: AnyModel,
        limits: Limits,
        state: &State,
        title: &str,
    ) -> Result<Option<String>, Error> {
        self.put(Stage::Final, model, limits, |question| question.witness(state, title))
    }

    fn put<T>(
        &self,
        stage: Stage,
        model: AnyModel,
        limits: Limits,
        ask: impl Fn(&Question) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let changed = self.changed.as_ref().filter(|_| matches!(stage, Stage::Final));
        let Version { module, threads, lowered } = changed.unwrap_or(&self.original);
        self.check_scopes(module, model).map_err(Error::Unsupported)?;
        let program = &Program { module, threads, items: &self.items, lowered: *lowered };
        let (placement, mapping) = (&self.placement.clone().unwrap_or_default(), self.mapping.unwrap_or_default());
        ask(&Question { program, model, placement, mapping, limits })
    }

    fn check_scopes(&self, module: &Module, model: AnyModel) -> Result<(), String> {
        match model {
            AnyModel::PwtScoped => {
                narrower(module).find(|(_, scope)| scope.is_none()).map_or(Ok(()), |(function, _)| {
                    let name = &function.symbol.name;
                    Err(format!("in @{name}: pwt-scoped has no scopes but the cta, the gpu and the system"))
                })
            }
            AnyModel::Basic(model) if model == Model::Sc || self.placement.is_none() => Ok(()),
            AnyModel::Cpp20 if self.placement.is_none() => Ok(()),
            _ if narrower(module).next().is_none() => Ok(()),
            _ => Err(format!("{model} does not support scopes; pwt-scoped supports them")),
        }
    }

    /// The states that pass the filter, cut to the items that are shown.
    pub(super) fn shown_part(&self, found: &Findings) -> Findings {
        let (mut shown, kept) = (found.clone(), found.behaviour.states.iter().filter(|state| self.keeps(state)));
        shown.behaviour.states = kept.map(|state| state[..self.shown].to_vec()).collect();
        shown
    }

    pub(super) fn shown_names(&self) -> Vec<String> {
        self.items[..self.shown].iter().map(|item| item.name.clone()).collect()
    }

    /// Fails if the condition names something that is no item.
    pub(super) fn check_condition(&self) -> Result<()> {
        let names = self.shown_names();
        match self.condition.proposition.items().into_iter().find(|&item| !names.iter().any(|name| name == item)) {
            Some(unknown) => {
                bail!("{}: the condition names `{unknown}`, but the states have only: {}", self.file, names.join(", "))
            }
            None => Ok(()),
        }
    }

    /// Adds items for the parts of arrays and structures that threads write, which only a run reveals.
    /// Says whether there are any.
    pub(super) fn observe_parts<'a>(&mut self, found: impl Iterator<Item = &'a Findings>) -> bool {
        let mut written: BTreeSet<Span> = found.flat_map(|found| &found.behaviour.written).copied().collect();
        let is_item =
            |global| self.items.iter().any(|item| matches!(item.place, Holder::Shared(span) if span.global == global));
        written.retain(|span| self.is_module && !is_item(span.global));
        for &span in &written {
            let name = global_name(&self.original.module, span.global);
            let mut parts = written.iter().filter(|part| part.global == span.global);
            let name = match parts.all(|part| part.size == span.size && part.offset % span.size == 0) {
                true if self.original.module.globals[span.global].size == Some(span.size) => name,
                true => format!("{name}[{}]", span.offset / span.size),
                false => format!("{name}+{}", span.offset),
            };
            self.items.push(Item { name, place: Holder::Shared(span), signed: true });
            self.shown += 1;
        }
        !written.is_empty()
    }

    /// Whether `proposition` can come out as `truth` in `state`.
    pub(super) fn may_be(&self, proposition: &Proposition, truth: bool, state: &[Observed]) -> bool {
        let value_of = |name: &str| {
            self.items
                .iter()
                .zip(state)
                .find(|(item, _)| item.name == name)
                .map_or(&Observed::Undef, |(_, value)| value)
        };
        proposition.may_be(truth, &value_of)
    }

    /// Whether a state passes the filter.
    pub(super) fn keeps(&self, state: &[Observed]) -> bool {
        self.filter.as_ref().is_none_or(|filter| self.may_be(filter, true, state))
    }
}

/// What the threads return, and then the integer and pointer variables that the module defines, by name.
fn scalar_items(Version { module, threads, .. }: &Version) -> Vec<Item> {
    let is_scalar = |ty| matches!(module.types[ty].kind, TypeKind::Int { bits: ..=64 } | TypeKind::Pointer { .. });
    let results = threads.iter().map(|&function| &module.functions[function]).enumerate();
    let results = results.filter(|(_, function)| is_scalar(function.result_type));
    let results =
        results.map(|(thread, function)| (format!("{thread}:{}", function.symbol.name), Holder::Result { thread }));
    let variables =
        module.globals.iter().filter(|(_, global)| !global.constant && global.symbol.thread_local.is_none());
    let variables = variables.filter_map(|(id, global)| {
        let is_item = is_scalar(global.ty) && global.initializer.known().is_some();
        let size = module.types[global.ty].size.filter(|_| is_item)?;
        Some((global_name(module, id), Holder::Shared(Span { global: id, offset: 0, size })))
    });
    let mut variables: Vec<_> = variables.collect();
    variables.sort_by(|(first, _), (second, _)| first.cmp(second));
    results.chain(variables).map(|(name, place)| Item { name, place, signed: true }).collect()
}

fn global_name(module: &Module, global: GlobalId) -> String {
    let name = &module.globals[global].symbol.name;
    if name.is_empty() { format!("global{}", global.as_u32()) } else { name.clone() }
}

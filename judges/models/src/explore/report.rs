//! The result of one exploration, in herd7's layout and as JSON.

use std::collections::BTreeSet;
use std::fmt;

use serde_json::{Value, json};

use super::{Request, Subject};
use crate::litmus::{Condition, Quantifier};
use crate::memory::{AnyModel, Behaviour, Bound, Findings, Mapping, Model, Observed, State};

#[non_exhaustive]
pub struct Report {
    file: String,
    name: String,
    model: AnyModel,
    items: Vec<String>,
    /// With the states filtered and cut to the items.
    pub(super) behaviour: Behaviour,
    bounds: BTreeSet<Bound>,
    loop_bound: u32,
    /// Under Armv8, unless it is the default one that nobody asked for.
    mapping: Option<Mapping>,
    condition: Condition,
    /// The states in which the condition's proposition can hold, and those in which it can fail.
    positive: Vec<State>,
    negative: Vec<State>,
    against: Option<Comparison>,
    /// Graphviz DOT.
    pub witness: Option<String>,
}

/// What a second model makes of the outcomes.
struct Comparison {
    model: AnyModel,
    reference: Behaviour,
    bounds: BTreeSet<Bound>,
    forbidden: Vec<State>,
    forbids_undefined: bool,
    forbids_abort: bool,
}

impl Comparison {
    fn new(model: AnyModel, Findings { behaviour: reference, bounds }: Findings, behaviour: &Behaviour) -> Self {
        let defined = reference.undefined.is_none();
        Self {
            model,
            forbidden: reference.forbidden(&behaviour.states),
            forbids_undefined: defined && behaviour.undefined.is_some(),
            forbids_abort: defined && behaviour.aborts && !reference.aborts,
            reference,
            bounds,
        }
    }

    fn count(&self) -> usize {
        self.forbidden.len() + usize::from(self.forbids_undefined) + usize::from(self.forbids_abort)
    }
}

impl Report {
    pub(super) fn new(subject: &Subject, request: &Request, found: &Findings, reference: Option<&Findings>) -> Self {
        let Findings { behaviour, bounds } = subject.shown_part(found);
        let states_where = |truth| {
            let may_be = |state: &&State| subject.may_be(&subject.condition.proposition, truth, state);
            behaviour.states.iter().filter(may_be).cloned().collect()
        };
        Self {
            file: subject.file.clone(),
            name: subject.name.clone(),
            model: request.model,
            items: subject.shown_names(),
            loop_bound: request.limits.loop_bound,
            mapping: subject.mapping.filter(|_| matches!(request.model, AnyModel::Basic(Model::Armv8 | Model::Armv8S))),
            condition: subject.condition.clone(),
            positive: states_where(true),
            negative: states_where(false),
            against: request
                .against
                .zip(reference)
                .map(|(model, other)| Comparison::new(model, subject.shown_part(other), &behaviour)),
            behaviour,
            bounds,
            witness: None,
        }
    }

    pub fn has_forbidden(&self) -> bool {
        self.against.as_ref().is_some_and(|against| against.count() > 0)
    }

    /// A state that reaches the condition, which for `forall` is one that breaks it. A forbidden one is preferred.
    pub(super) fn state_to_draw(&self) -> Option<&State> {
        let asks = self.condition != Condition::default();
        let reaching =
            if asks && self.condition.quantifier == Quantifier::Forall { &self.negative } else { &self.positive };
        let mut forbidden = self.against.iter().flat_map(|against| &against.forbidden);
        forbidden.find(|state| reaching.binary_search(state).is_ok()).or(reaching.first())
    }

    fn holds(&self) -> bool {
        match self.condition.quantifier {
            Quantifier::Exists => !self.positive.is_empty(),
            Quantifier::NotExists => self.positive.is_empty(),
            Quantifier::Forall => self.negative.is_empty(),
        }
    }

    pub(super) fn observation(&self) -> &'static str {
        match (self.positive.len(), self.negative.len()) {
            (0, _) => "Never",
            (_, 0) => "Always",
            _ => "Sometimes",
        }
    }

    pub(super) fn line(&self, state: &State) -> String {
        line(&self.items, state)
    }

    pub fn to_json(&self) -> Value {
        let state = |state| state_to_json(&self.items, state);
        let names = |bounds: &BTreeSet<Bound>| bounds.iter().map(|bound| bound.name()).collect::<Value>();
        let against = self.against.as_ref().map(|against| {
            json!({
                "model": against.model.name(),
                "undefined": against.reference.undefined.is_some(),
                "loop_bound_hit": against.reference.bound_hit,
                "bounds": names(&against.bounds),
                "forbidden": against.forbidden.iter().map(state).collect::<Value>(),
                "forbids_undefined": against.forbids_undefined,
                "forbids_abort": against.forbids_abort,
            })
        });
        json!({
            "file": self.file,
            "test": self.name,
            "model": self.model.name(),
            "states": self.behaviour.states.iter().map(state).collect::<Value>(),
            "condition": self.condition.to_string(),
            "ok": self.holds(),
            "observation": self.observation(),
            "positive": self.positive.len(),
            "negative": self.negative.len(),
            "undefined": self.behaviour.undefined.is_some(),
            "undefined_because": self.behaviour.undefined,
            "aborts": self.behaviour.aborts,
            "loop_bound_hit": self.behaviour.bound_hit,
            "freeze_sampled": self.behaviour.sampled,
            "bounds": names(&self.bounds),
            "against": against,
            "mapping": self.mapping.map(|mapping| mapping.to_string()),
        })
    }

    pub(super) fn own_notes(&self) -> Vec<String> {
        self.notes(&self.behaviour, &self.bounds).into_iter().chain(self.mapping.map(Mapping::describe)).collect()
    }

    fn notes(&self, behaviour: &Behaviour, bounds: &BTreeSet<Bound>) -> Vec<String> {
        let undefined = |cause| format!("any outcome is allowed, because of undefined behaviour: {cause}");
        let cut = || format!("the loop bound of {} was hit, so longer executions are left out", self.loop_bound);
        let sampled = || "a freeze of undef took only some of its values".to_owned();
        let notes = [
            behaviour.undefined.as_ref().map(undefined),
            behaviour.bound_hit.then(cut),
            behaviour.sampled.then(sampled),
        ];
        notes.into_iter().flatten().chain(bounds.iter().map(|bound| bound.note().to_owned())).collect()
    }

    fn write_comparison(&self, out: &mut fmt::Formatter, against: &Comparison) -> fmt::Result {
        writeln!(out, "Forbidden by {}: {}", against.model, against.count())?;
        against.forbidden.iter().try_for_each(|state| writeln!(out, "{}", self.line(state)))?;
        for (forbids, what) in [(against.forbids_undefined, "undefined behaviour"), (against.forbids_abort, "an abort")]
        {
            if forbids {
                writeln!(out, "{what}")?;
            }
        }
        let notes = self.notes(&against.reference, &against.bounds);
        notes.iter().try_for_each(|note| writeln!(out, "Note: for the original under {}, {note}", against.model))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { name, behaviour, condition, .. } = self;
        let (positive, negative) = (self.positive.len(), self.negative.len());
        // herd7 counts witnesses for the whole condition, and observations for the proposition inside it.
        let (kind, witnesses) = match condition.quantifier {
            Quantifier::Exists => ("Allowed", (positive, negative)),
            Quantifier::NotExists => ("Forbidden", (negative, positive)),
            Quantifier::Forall => ("Required", (positive, negative)),
        };
        writeln!(out, "Test {name} {kind}\nStates {}", behaviour.states.len())?;
        behaviour.states.iter().try_for_each(|state| writeln!(out, "{}", self.line(state)))?;
        writeln!(out, "{}", if self.holds() { "Ok" } else { "No" })?;
        writeln!(out, "Witnesses\nPositive: {} Negative: {}", witnesses.0, witnesses.1)?;
        for (raised, flag) in [(behaviour.undefined.is_some(), "undef"), (behaviour.aborts, "abort")] {
            if raised {
                writeln!(out, "Flag *{flag}*")?;
            }
        }
        writeln!(out, "Condition {condition}\nObservation {name} {} {positive} {negative}", self.observation())?;
        self.own_notes().iter().try_for_each(|note| writeln!(out, "Note: {note}"))?;
        self.against.iter().try_for_each(|against| self.write_comparison(out, against))
    }
}

pub(super) fn line(items: &[String], state: &State) -> String {
    let entries: Vec<String> = items.iter().zip(state).map(|(item, value)| format!("{item}={value};")).collect();
    entries.join(" ").replace(char::is_control, "?")
}

pub(super) fn state_to_json(items: &[String], state: &State) -> Value {
    let value = |value: &Observed| match *value {
        Observed::Integer(integer) => json!(integer),
        Observed::Address(ref name) => json!(format!("&{name}")),
        Observed::Undef => json!("undef"),
    };
    items.iter().cloned().zip(state.iter().map(value)).collect()
}

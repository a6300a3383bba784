//! Explores one litmus test or module under one memory model or under all, and reports what it can do.

use anyhow::Result;
use seqopt_explorer::explore as engine;
pub use seqopt_explorer::explore::{Report, Request, Table};
use seqopt_llvm::Loaded;

use crate::litmus::{Condition, Litmus};
use crate::memory::Limits;

pub struct Subject(engine::Subject);

impl Subject {
    /// `llvm` is what [`Litmus::to_llvm`] gave.
    pub fn litmus(file: String, test: Litmus, llvm: &Loaded) -> Result<Self> {
        engine::Subject::litmus(file, test.into_engine(), llvm).map(Self)
    }

    /// `threads` names the function that each thread runs.
    pub fn module(file: String, llvm: &Loaded, threads: &[String]) -> Result<Self> {
        engine::Subject::module(file, llvm, threads).map(Self)
    }

    /// Asks this in place of the test's own condition.
    pub fn ask(&mut self, condition: Condition) {
        self.0.ask(condition);
    }

    /// Places the threads as `scopes` says, in the form of a litmus test's `scopes:` clause.
    pub fn place(&mut self, scopes: &str) -> Result<()> {
        self.0.place(scopes)
    }

    /// Explores `llvm`, which seqopt has made of the original, in its place.
    pub fn change_to(&mut self, llvm: &Loaded, lowered: bool) -> Result<()> {
        self.0.change_to(llvm, lowered)
    }
}

pub fn explore(subject: Subject, request: &Request) -> Result<Report> {
    engine::explore(subject.0, request)
}

/// Fails only if no model can take the subject.
pub fn compare_all(subject: Subject, limits: Limits) -> Result<Table> {
    engine::compare_all(subject.0, limits)
}

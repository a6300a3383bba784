//! The released items of `seqopt_models`.

mod explore {
    use crate::shapes::Auto;
    use seqopt_llvm::Loaded;
    use seqopt_models::explore::{Report, Request, Subject, Table, compare_all, explore};
    use seqopt_models::litmus::{Condition, Litmus};
    use seqopt_models::memory::{AnyModel, Limits};
    use std::fmt::Display;

    functions! {
        fn compare_all(subject: Subject, limits: Limits) -> anyhow::Result<Table>;
        fn explore(subject: Subject, request: &Request) -> anyhow::Result<Report>;
    }
    visible_fields! {
        Report { witness: Option<String> }
        Request { model: AnyModel, against: Option<AnyModel>, limits: Limits, wants_witness: bool }
    }
    methods! {
        Report {
            fn has_forbidden(self: &Self) -> bool;
            fn to_json(self: &Self) -> serde_json::Value;
        }
        Request {
            fn new(model: AnyModel, limits: Limits) -> Self;
        }
        Subject {
            fn litmus(file: String, test: Litmus, llvm: &Loaded) -> anyhow::Result<Self>;
            fn module(file: String, llvm: &Loaded, threads: &[String]) -> anyhow::Result<Self>;
            fn ask(self: &mut Self, condition: Condition);
            fn place(self: &mut Self, scopes: &str) -> anyhow::Result<()>;
            fn change_to(self: &mut Self, llvm: &Loaded, lowered: bool) -> anyhow::Result<()>;
        }
        Table {
            fn is_incomplete(self: &Self) -> bool;
            fn to_json(self: &Self) -> serde_json::Value;
        }
    }
    implements! {
        Report, Table: [Auto + Display];
        Request, Subject: [Auto];
    }
}

mod memory {
    use crate::shapes::{Auto, Data};
    use seqopt_models::memory::{AnyModel, Model, Placement};
    use std::fmt::Display;

    open_enums! {
        AnyModel { Basic(Model), Psna, Pwt, PwtMca2, PwtC11, PwtScoped }
    }
    methods! {
        AnyModel {
            fn all() -> impl Iterator<Item = Self>;
            fn name(self: Self) -> &'static str;
            fn named(name: &str) -> Option<Self>;
        }
    }
    implements! {
        AnyModel: [Auto + Copy + Data + Display + Eq + From<Model>];
        Placement: [Auto + Data + Default + Eq];
    }
}

mod programs {
    use crate::shapes::{Auto, Data};
    use seqopt_llvm::Loaded;
    use seqopt_models::memory::{Error, Model, State};
    use seqopt_models::programs::{Fault, FaultKind, Goal, Program, Report, Request, Source, TraceStep, explore};
    use serde::Serialize;
    use std::collections::{BTreeMap, BTreeSet};
    use std::fmt::{Debug, Display};

    functions! {
        fn explore(program: &Program, request: &Request<'_>) -> Result<Report, Error>;
    }
    visible_fields! {
        Fault { kind: FaultKind, message: String, threads: BTreeMap<usize, String>, trace: Vec<TraceStep> }
        Report {
            model: Model, goal: Goal, fault: Option<Fault>, cut: Option<String>, executions: u64, blocked: u64,
            loop_bound: u32, items: Vec<String>, states: BTreeSet<State>,
        }
        Request<'a> {
            model: Model, goal: Goal, loop_bound: u32, deepens: bool, max_graphs: u64, jobs: std::num::NonZero<usize>,
            uses_symmetry: bool, allows_racy_reads: bool, progress: &'a (dyn Fn(u64) + Sync),
        }
        Source { file: Option<String>, line: Option<u32>, function: Option<String> }
        TraceStep {
            step: usize, thread: usize, source: Source, action: &'static str, ordering: Option<&'static str>,
            variable: Option<String>, read: Option<String>, written: Option<String>, from: Option<usize>,
            overwrites: Option<usize>, other_thread: Option<usize>, text: String, at_fault: bool,
        }
    }
    open_enums! {
        FaultKind {
            Assertion, Race, UseAfterFree, DoubleFree, InvalidFree, InvalidAccess, Uninitialised, Deadlock, Misuse,
            UndefinedBehaviour,
        }
        Goal { Faults, Races, States }
    }
    methods! {
        Fault {
            fn to_dot(self: &Self, title: &str) -> String;
        }
        FaultKind {
            fn name(self: Self) -> &'static str;
            fn is_undefined(self: Self) -> bool;
        }
        Program {
            fn new(module: &Loaded, threads: &[String], lowered: bool) -> anyhow::Result<Self>;
        }
        Report {
            fn verdict(self: &Self) -> &'static str;
            fn to_json(self: &Self, file: &str) -> serde_json::Value;
            fn to_text(self: &Self, file: &str) -> String;
        }
        Request<'a> {
            fn new(model: Model, goal: Goal) -> Self;
        }
    }
    implements! {
        Fault: [Auto + Clone + Debug + Display + Serialize];
        FaultKind: [Auto + Copy + Data + Eq + Serialize];
        Goal: [Auto + Copy + Data + Eq];
        Program: [Auto];
        Report: [Auto + Clone + Debug];
        Request<'a>: [Clone + Copy + Send + Sync + Unpin];
        Source: [Auto + Data + Default + Display + Eq + Serialize];
        TraceStep: [Auto + Clone + Debug + Default + Serialize];
    }
}

mod scalars {
    use seqopt_ir::Module;
    use seqopt_llvm::Loaded;
    use seqopt_models::scalars::lift_as_scalars;

    functions! {
        fn lift_as_scalars(module: &Loaded) -> anyhow::Result<Module>;
    }
}

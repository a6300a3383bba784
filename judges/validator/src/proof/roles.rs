//! The part that each instruction plays in a proof.

use cranelift_entity::SecondaryMap;
use seqopt_judges_ir::*;

use crate::attributes::CallAttributes;
use crate::operations::{only_computes, parts};
use crate::subject::Subject;

/// A longer copy is an event, and is not taken apart.
const MAX_COPY: u128 = 256;

/// These run code twice, move it to another thread, or change what later accesses may assume.
pub const BEYOND: &[&str] =
    &["llvm.coro.", "llvm.eh.sjlj.", "llvm.localescape", "llvm.invariant.", "llvm.launder.", "llvm.strip."];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// Its result follows from its operands.
    Value,
    /// It has its value when its block is entered.
    Given,
    Load,
    /// It only states a fact, or does nothing.
    Remark,
    Branch,
    Write,
    /// A call that only reads, and returns.
    Query,
    Freeze,
    #[default]
    Event,
}

pub fn roles(subject: &Subject, flow: &Flow) -> SecondaryMap<InstId, Role> {
    let (body, restores) = (subject.body, subject.restores_stack());
    let lasts = |block: BlockId| block == Body::ENTRY || (flow.blocks[block].depth == 0 && !restores);
    let role = |inst| match &body[inst].op {
        Op::Alloca { size: Some(_), .. } if lasts(body.block_of(inst)) => Role::Value,
        Op::Load { access } if access.is_plain() => Role::Load,
        Op::Store { access, .. } if access.is_plain() => Role::Write,
        Op::Call(call) => role_of_call(subject, call),
        Op::Freeze(_) => Role::Freeze,
        Op::Phi { .. } | Op::LandingPad { .. } => Role::Given,
        Op::Jump | Op::Branch { .. } | Op::Switch { .. } => Role::Branch,
        op if only_computes(op) => Role::Value,
        _ => Role::Event,
    };
    body.insts().map(|inst| (inst, role(inst))).collect()
}

/// Whether this is empty assembly that only hides a value from the code generator.
pub fn is_identity(call: &Call) -> bool {
    let hides = matches!(&call.callee, Callee::Asm(Assembly { template, constraints, .. }) if template.is_empty() && constraints == "=r,0");
    hides && matches!(call.kind, CallKind::Plain | CallKind::Tail) && call.bundles.is_empty()
}

fn role_of_call(subject: &Subject, call: &Call) -> Role {
    let (name, attributes) = (subject.callee_name(call).unwrap_or_default(), CallAttributes::new(subject.module, call));
    let length = call.arguments.get(2).and_then(|&length| subject.module.unsigned(length));
    let uses = attributes.memory().anywhere();
    let returns = attributes.has(Attribute::WillReturn) && attributes.has(Attribute::NoUnwind);
    match &parts(name)[..] {
        _ if is_identity(call) => Role::Value,
        _ if matches!(call.kind, CallKind::Invoke | CallKind::CallBr) || matches!(call.callee, Callee::Asm(_)) => {
            Role::Event
        }
        ["assume" | "donothing"] | ["experimental", "noalias", "scope", "decl"] => Role::Remark,
        _ if !call.bundles.is_empty() || BEYOND.iter().any(|prefix| name.starts_with(prefix)) => Role::Event,
        ["lifetime", ..] => Role::Write,
        ["memset", ..] if subject.is_plain_transfer(call) && length.is_some_and(|length| length < 1 << 28) => {
            Role::Write
        }
        _ if subject.is_plain_transfer(call) && length.is_some_and(|length| length <= MAX_COPY) => Role::Write,
        _ if !returns || uses.contains(Use::Write) || attributes.is_tied_to_its_place() => Role::Event,
        [_, ..] if uses.is_empty() && attributes.has(Attribute::Speculatable) => Role::Value,
        ["expect", ..] => Role::Value,
        _ => Role::Query,
    }
}

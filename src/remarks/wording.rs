//! Puts the passes' findings into words.

use cranelift_entity::EntityRef;
use seqopt_kernel::certificate::v2::Pass;
use seqopt_kernel::check::Originals;
use seqopt_kernel::ir::*;
use seqopt_kernel::rules::Obstacle;
use seqopt_llvm::{Lifted, Listing};
use seqopt_passes::{Finding, Note, Objection};

use super::{Argument, PassRemark};

/// One remark for each finding. This must come before write-back.
pub fn describe(
    lifted: &Lifted,
    function: FunctionId,
    found: &[(Pass, Option<InstId>, Note)],
    originals: &Originals,
) -> Vec<PassRemark> {
    let (module, name) = (&lifted.module, &lifted.module.functions[function].name);
    let Some(body) = module.functions[function].body.as_ref().filter(|_| !found.is_empty()) else { return Vec::new() };
    let words = Words { module, body, originals, listing: lifted.handles.listing(function) };
    let remark = |&(pass, inst, note): &(Pass, Option<InstId>, Note)| {
        let (passed, kind, rest) = words.note(pass, note);
        let subject = inst.map(|inst| Argument { location: None, ..words.mention("Inst", inst) });
        PassRemark {
            passed,
            pass,
            name: kind,
            function: name.clone(),
            location: inst.and_then(|inst| words.listing.location(originals.of(inst))),
            arguments: subject.into_iter().chain(rest).collect(),
        }
    };
    found.iter().map(remark).collect()
}

fn text(text: impl Into<String>) -> Argument {
    Argument { key: "String", text: text.into(), location: None }
}

fn edit(name: &'static str, what: &str, crossed_atomic: bool) -> (bool, &'static str, Vec<Argument>) {
    (true, name, vec![text(format!(" {what}{}", if crossed_atomic { ", across an atomic" } else { "" }))])
}

struct Words<'a> {
    module: &'a Module,
    body: &'a Body,
    originals: &'a Originals,
    listing: Listing<'a>,
}

impl Words<'_> {
    /// Whether it is an edit, its name, and the message after the subject.
    fn note(&self, pass: Pass, note: Note) -> (bool, &'static str, Vec<Argument>) {
        match note {
            Note::Finding(finding) => self.finding(pass, finding),
            Note::Protected => (true, "Protected", vec![text(" is protected against a fault of the code generator")]),
            Note::Ordered => (true, "Ordered", vec![text(" needs no barrier, as every earlier load is ordered")]),
            Note::Awaited => (true, "Awaited", vec![text(" needs no fake branch, as later writes wait for it")]),
            Note::FenceBeforeLoop => (true, "FenceBeforeLoop", vec![text(" gets its barrier once, before its loop")]),
            Note::Peeled => edit("LoopPeeled", "has its loop peeled, so that later turns know its value", false),
            Note::MovedToOnePath { crossed_atomic } => {
                edit("PartlyRedundant", "moves to the one path that lacks its value", crossed_atomic)
            }
            Note::Sunk { crossed_atomic } => edit("StoreSunk", "is put off until it is needed", crossed_atomic),
            Note::Withheld(Objection::Racy(reason)) => {
                let advice = "If threads share the variable, make it atomic; --racy-idioms ignore makes the edit";
                (false, "RacyIdiom", vec![text(format!(" stays, in case the program races on it: {reason}. {advice}"))])
            }
            Note::Withheld(Objection::Costly(reason, call)) => {
                let start = text(format!(" stays, as the edit would cost more than it saves: {reason}"));
                (false, "Cost", [start].into_iter().chain(call.map(|call| self.mention("Call", call))).collect())
            }
            Note::Withheld(Objection::Undecided) => self.finding(pass, Finding::OverBudget),
            Note::NotPeeled { reason, culprit } => {
                let culprit = culprit.into_iter().flat_map(|inst| [self.mention("Culprit", inst), text(" ")]);
                let start = text(" stays in its loop, which is not peeled: ");
                (false, "NotPeeled", [start].into_iter().chain(culprit).chain([text(reason)]).collect())
            }
        }
    }

    fn finding(&self, pass: Pass, finding: Finding) -> (bool, &'static str, Vec<Argument>) {
        let miss = |name, what: String| (false, name, vec![text(what)]);
        match finding {
            Finding::Forwarded { crossed_atomic } => {
                edit("LoadForwarded", "is replaced by a known value", crossed_atomic)
            }
            Finding::Hoisted { crossed_atomic } => edit("LoadHoisted", "leaves its loop", crossed_atomic),
            Finding::DeadStore { crossed_atomic } => edit("DeadStore", "is removed as overwritten", crossed_atomic),
            Finding::RedundantStore { crossed_atomic } => {
                edit("RedundantStore", "is removed, as its value is there already", crossed_atomic)
            }
            Finding::MadeRelease => edit("MadeRelease", "now releases", false),
            Finding::MadeAcquire => edit("MadeAcquire", "now acquires", false),
            Finding::Branched => edit("FakeBranch", "is followed by a fake branch", false),
            Finding::CompilerBarrier => edit("CompilerBarrier", "is preceded by a compiler barrier", false),
            Finding::TaggedStrong => edit("TaggedStrong", "is tagged as strong", false),
            Finding::Private => edit("Private", "needs no barrier, as no other thread can reach it", false),
            Finding::Fenced => edit("Fenced", "needs no barrier, as a fence follows every earlier load", false),
            Finding::NearMiss { obstacle, paired } => {
                let (name, cause) = self.cause(obstacle, paired);
                let stays =
                    text(if matches!(pass, Pass::Licm | Pass::Sink) { " stays in its loop: " } else { " stays: " });
                (false, name, [stays].into_iter().chain(cause).collect())
            }
            Finding::NoSafePlace(reason) => miss("NoSafePlace", format!(" stays in its loop: {reason}")),
            Finding::OverBudget => {
                miss("OverBudget", "the work budget is used up, so some long searches were given up".into())
            }
            Finding::LeftAlone(reason) => miss("LeftAlone", format!("the function is not optimised: {reason}")),
            Finding::Unlowerable(what) => miss("Unlowerable", format!(" cannot be lowered: it is {what}")),
        }
    }

    fn cause(&self, obstacle: Obstacle, paired: Option<InstId>) -> (&'static str, Vec<Argument>) {
        let is_call = |inst| self.op(inst).is_some_and(|op| matches!(op, Op::Call(_)));
        let single = |name, key, inst, what| (name, vec![self.mention(key, inst), text(what)]);
        let after = |name, release, then: Vec<Argument>| {
            (name, [self.mention("Release", release), text(" releases, and then ")].into_iter().chain(then).collect())
        };
        match (obstacle, paired) {
            (Obstacle::Release(release), Some(acquire)) | (Obstacle::Acquire(acquire), Some(release)) => {
                after("ReleaseAcquire", release, vec![self.mention("Acquire", acquire), text(" acquires")])
            }
            (Obstacle::Stall(call), Some(release)) => {
                after("ReleaseStall", release, vec![self.mention("Call", call), text(" may not return")])
            }
            (Obstacle::Cycle(_), Some(release)) => after("ReleaseLoop", release, vec![text("a loop may never end")]),
            (Obstacle::Acquire(inst), None) => {
                single("Acquire", "Acquire", inst, " acquires, and another thread may have written before it")
            }
            (Obstacle::Release(inst), None) => single("Release", "Release", inst, " releases, and so needs it done"),
            (Obstacle::Free(inst), _) => single("CallMayFree", "Call", inst, " may free the location"),
            (Obstacle::Barrier(inst), _) if is_call(inst) => {
                single("CallMaySynchronise", "Call", inst, " may release and then acquire")
            }
            (Obstacle::Barrier(inst), _) => single("Barrier", "Barrier", inst, " is a barrier"),
            (Obstacle::Write(inst), _) if is_call(inst) => {
                single("CallMayWrite", "Call", inst, " may write the location")
            }
            (Obstacle::Write(inst), _) => single("MayAliasWrite", "Alias", inst, " may write the location"),
            (Obstacle::Read(inst), _) if is_call(inst) => single("CallMayRead", "Call", inst, " may read the location"),
            (Obstacle::Read(inst), _) => single("MayAliasRead", "Alias", inst, " may read the location"),
            (Obstacle::Unwind(inst), _) => single("CallMayUnwind", "Call", inst, " may unwind"),
            (other, _) => ("Other", vec![text(other.to_string())]),
        }
    }

    /// None for an instruction that an edit added.
    fn op(&self, inst: InstId) -> Option<&Op> {
        self.body.block_of(self.originals.of(inst)).map(|_| &self.body[self.originals.of(inst)].op)
    }

    fn mention(&self, key: &'static str, inst: InstId) -> Argument {
        Argument { key, text: self.instruction(inst), location: self.listing.location(self.originals.of(inst)) }
    }

    fn instruction(&self, inst: InstId) -> String {
        let Some(op) = self.op(inst) else { return "an introduced load".into() };
        let access = |what: &str, access: &Access| {
            let volatile = if access.volatile { "volatile " } else { "" };
            format!("{volatile}{}{what} {}", ordering(access.ordering), self.pointer(access.pointer))
        };
        match op {
            Op::Load { access: of } => access("load of", of),
            Op::Store { access: to, .. } => access("store to", to),
            Op::Rmw { access: on, .. } => access("atomicrmw on", on),
            Op::CmpXchg { access: on, .. } => access("cmpxchg on", on),
            Op::Fence { ordering: order, single_thread } => {
                format!("{}{}fence", if *single_thread { "singlethread " } else { "" }, ordering(*order))
            }
            Op::Call(call) => match call.callee {
                Callee::Direct(callee) => format!("call to @{}", self.module.functions[callee].name),
                Callee::Indirect(_) => "indirect call".into(),
                Callee::Asm { .. } => "asm statement".into(),
            },
            Op::Opaque { opcode, .. } => (*opcode).into(),
            _ => inst.to_string(),
        }
    }

    fn pointer(&self, pointer: Value) -> String {
        let named = |name: String, otherwise: String| if name.is_empty() { otherwise } else { format!("%{name}") };
        match pointer {
            Value::Inst(inst) => named(self.listing.inst_name(inst), format!("the result of {inst}")),
            Value::Argument(index) => named(self.listing.argument_name(index), format!("argument {index}")),
            Value::Constant(constant) => match self.module.constants[constant].kind {
                ConstantKind::Global(global) if self.module.globals[global].name.is_empty() => {
                    format!("global {}", global.index())
                }
                ConstantKind::Global(global) => format!("@{}", self.module.globals[global].name),
                ConstantKind::Offset { base, bytes, .. } => format!("{}{bytes:+}", self.pointer(Value::Constant(base))),
                _ => "a constant address".into(),
            },
        }
    }
}

fn ordering(ordering: Ordering) -> &'static str {
    match ordering {
        Ordering::NotAtomic => "",
        Ordering::Unordered => "unordered ",
        Ordering::Monotonic => "monotonic ",
        Ordering::Acquire => "acquire ",
        Ordering::Release => "release ",
        Ordering::AcqRel => "acq_rel ",
        Ordering::SeqCst => "seq_cst ",
    }
}

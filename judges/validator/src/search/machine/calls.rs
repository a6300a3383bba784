//! Calls, as events that must match.
//!
//! To prove, a callee does anything that its attributes allow. To refute, one that the module only declares gives a
//! result; if nothing limits it, it may also read what it can reach, and never return.

use seqopt_judges_ir::*;

use super::{Lanes, Machine, Modelled};
use crate::analysis::{Library, classify, is_open_declaration, is_trusted_allocation};
use crate::attributes::{CallAttributes, is_checked_or_idle};
use crate::search::memory::{Interference, Region};
use crate::search::objects::{Class, is_stack};
use crate::search::trace::{Action, Demands, LineEffect};
use crate::smt::{FALSE, TRUE, Term};
use crate::subject::Marker;
use crate::value::{Scalar, no_object};

impl Machine<'_, '_> {
    /// Whether the `invoke` that is about to run unwinds.
    pub(super) fn unwinds(&self, call: &Call) -> Term {
        let may_unwind = !CallAttributes::new(self.subject.module, call).has(Attribute::NoUnwind);
        Term::from(may_unwind) & Term::unknown("unwinds", &[self.step()], 0)
    }

    pub(super) fn call(&mut self, call: &Call) -> Modelled<Lanes> {
        let attributes = CallAttributes::new(self.subject.module, call);
        let name = self.subject.callee_name(call).unwrap_or_default();
        if ["llvm.experimental.noalias.scope.decl", "llvm.donothing"].contains(&name) {
            self.promise_of_site(call, &[]);
            return Ok(Vec::new());
        }
        // These run code twice, move it to another thread, or reach the stack behind the machine's back.
        let beyond = ["llvm.coro.", "llvm.eh.sjlj.", "llvm.stackrestore", "llvm.localescape", "llvm.invariant."];
        if attributes.has(Attribute::ReturnsTwice) || beyond.iter().any(|prefix| name.starts_with(prefix)) {
            return Err(format!("`{}`", self.text()));
        }
        let layout = self.result_layout()?;
        let marker = self.subject.details[self.inst].marker;
        if marker == Some(Marker::Returned) {
            let result = self.lanes(call.arguments[0])?;
            let result = self.promised_by_metadata(result);
            return Ok(self.promised(result, &attributes.result()));
        }
        let mut arguments = Vec::new();
        for (index, &argument) in call.arguments.iter().enumerate() {
            let value = self.lanes(argument)?;
            arguments.push(self.promised(value, &attributes.parameter(index)));
        }
        if marker == Some(Marker::Entered) {
            let spoilt = Term::any(arguments.concat().into_iter().map(|lane| lane.poison));
            self.doubt_if(spoilt, "an argument of a callee that is poison");
            return Ok(Vec::new());
        }
        let returns = if call.kind == CallKind::Invoke { !self.unwinds(call) } else { TRUE };
        let result = match self.intrinsic(call, &attributes, &arguments)? {
            Some(result) => result,
            None => self.opaque_call(call, &attributes, &arguments)?,
        };

        let path = self.state.path;
        self.state.path &= returns;
        self.undefined_if(attributes.has(Attribute::NoReturn).into(), "a noreturn function returns");
        result.iter().zip(&layout.lanes).for_each(|(&value, lane)| self.doubt_stray(value, lane));
        let result = self.promised_by_metadata(result);
        let result = self.promised(result, &attributes.result());
        self.state.path = path;
        Ok(result)
    }

    fn opaque_call(&mut self, call: &Call, attributes: &CallAttributes, arguments: &[Lanes]) -> Modelled<Lanes> {
        let mut operands = Vec::new();
        let name = match call.callee {
            Callee::Direct(callee) => self.subject.module.functions[callee].symbol.spelling.clone(),
            Callee::Asm(Assembly { ref template, ref constraints, .. }) => format!("asm {template:?}, {constraints:?}"),
            Callee::Indirect(target) => {
                operands.push(self.scalar(target)?);
                self.undefined_if(self.is_undefined(operands[0]), "its callee is undefined");
                "a pointer".to_owned()
            }
        };
        operands.extend(arguments.concat());
        for &operand in call.bundles.iter().flat_map(|bundle| &bundle.operands) {
            let lanes = self.lanes(operand)?;
            lanes.iter().for_each(|&lane| self.expose(lane, TRUE));
            operands.extend(lanes);
        }
        self.promise_metadata(Vec::new());
        if is_pure(call, attributes) {
            let interface = &self.subject.details[self.inst].interface;
            let strict = self.subject.callee_name(call).is_some_and(|name| self.spreads_poison(name));
            let may_trap = !attributes.has(Attribute::Speculatable);
            let name = format!("{name} {:?} {:?}", interface.fixed, interface.promises);
            return self.pure_unknown(&name, &operands, strict, may_trap);
        }
        if let Some(index) = self.written_by_lost_callee(call, attributes) {
            let at = self.touch_at(
                call.arguments[index],
                arguments[index][0],
                self.world.size(1),
                1,
                Use::Write.into(),
                true,
            );
            let byte = vec![Scalar::defined(Term::unknown("written by a callee", &[], 8))];
            self.record(TRUE, LineEffect::Wrote(byte.clone()));
            self.write(&at, byte);
            return Ok(self.received("result of a lost callee", &[], self.result_layout()?));
        }
        for (index, argument) in arguments.iter().enumerate() {
            let captures = !attributes.parameter(index).hides_provenance();
            for &lane in argument {
                self.doubt_slot_pairing(is_stack(lane.object));
                self.expose(lane, captures.into());
            }
        }
        let doubtful = self.world.proving() || !self.may_do_nothing(call, attributes);
        self.doubt_if(doubtful.into(), format!("what the call to {name} really does"));

        let (before, layout) = (self.state.memory, self.result_layout()?);
        let mut result = self.received("result", &[self.step()], layout);
        let (demands, frees) = (self.demands(call, attributes, arguments), !attributes.has(Attribute::NoFree));
        let event = self.event(Action::Call(name), operands, demands);
        if self.world.proving() {
            self.act(call, attributes, arguments, demands);
        }
        if attributes.result().has(Attribute::NoAlias) && is_trusted_allocation(self.subject.module, call) {
            let object = self.new_unique_object(&format!("result {}", self.locals.len()), "a new object");
            self.interfere(
                Interference::Overwrite,
                TRUE,
                Region { objects: vec![(TRUE, object)], ..Region::default() },
            );
            result[0].object = result[0].object.is(0).pick(no_object(), object);
        }
        self.emit(event, TRUE, &result, before);
        if self.world.proving() && (frees || demands.releases != FALSE || synchronises(call, attributes)) {
            self.state.epoch = self.state.position;
        }
        Ok(result)
    }

    /// Whether the program could be linked with any callee that keeps the attributes.
    fn is_open(&self, call: &Call, attributes: &CallAttributes) -> bool {
        let module = self.subject.module;
        let unknown = match call.callee {
            Callee::Direct(callee) => is_open_declaration(module, &module.functions[callee]),
            Callee::Indirect(target) => self.world.calls_pair && !matches!(target, Value::Constant(_)),
            Callee::Asm(_) => false,
        };
        unknown
            && call.bundles.is_empty()
            && attributes.all().all(is_checked_or_idle)
            && !self.breaks_own_attributes(attributes)
    }

    fn is_lost(&self, call: &Call) -> bool {
        self.subject.callee_name(call).is_some_and(|name| self.world.lost_callees.iter().any(|lost| lost == name))
    }

    /// Whether the call can be an event of a counterexample, in which the callee only returns a value of its choice.
    fn may_do_nothing(&self, call: &Call, attributes: &CallAttributes) -> bool {
        let memory = attributes.memory();
        let has_effects = (memory.other | memory.inaccessible).contains(Use::Write);
        let gives_nothing = self.result_layout().is_ok_and(|layout| layout.lanes.is_empty()) && !self.is_lost(call);
        self.is_open(call, attributes)
            && (is_unlimited(attributes) || ((has_effects || gives_nothing) && self.world.calls_pair))
    }

    /// In a counterexample, a callee that the target has lost, and that may write only through its arguments, writes one
    /// byte through this one.
    fn written_by_lost_callee(&self, call: &Call, attributes: &CallAttributes) -> Option<usize> {
        let (memory, module) = (attributes.memory(), self.subject.module);
        let writes =
            memory.arguments.contains(Use::Write) && !(memory.other | memory.inaccessible).contains(Use::Write);
        let is_writable = |&index: &usize| {
            module.types[self.subject.type_of(call.arguments[index])].is_pointer()
                && !attributes.parameter(index).bars(Use::Write)
        };
        let fits = !self.world.proving() && writes && call.kind != CallKind::Invoke && self.is_lost(call);
        (0..call.arguments.len()).find(is_writable).filter(|_| fits && self.is_open(call, attributes))
    }

    /// Whether the caller's attributes promise something that the callee's do not.
    fn breaks_own_attributes(&self, callee: &CallAttributes) -> bool {
        self.subject.memory().is_some() || (self.subject.has(Attribute::WillReturn) && callee.has(Attribute::NoReturn))
    }

    /// The memory that the callee, or a thread with which it synchronises, may use in this way.
    fn reach(&self, call: &Call, attributes: &CallAttributes, arguments: &[Lanes], used: Use) -> Region {
        let (memory, unbounded) = (attributes.memory(), synchronises(call, attributes));
        let mut region = if unbounded || memory.other.contains(used) { self.exposed() } else { Region::default() };
        for (index, argument) in arguments.iter().enumerate() {
            let sets = attributes.parameter(index);
            let copied = sets.is_copied();
            let barred = sets.has(Attribute::ReadNone) || (used == Use::Write && sets.has(Attribute::ReadOnly));
            if (copied && used == Use::Read) || (!barred && (unbounded || memory.arguments.contains(used))) {
                let pointers = argument.iter().filter(|lane| lane.object != no_object());
                region.objects.extend(pointers.map(|lane| (TRUE, lane.object)));
            }
        }
        region
    }

    fn demands(&self, call: &Call, attributes: &CallAttributes, arguments: &[Lanes]) -> Demands {
        if !self.world.proving() {
            let is_limited = self.subject.has(Attribute::WillReturn) || self.subject.has(Attribute::NoSync);
            let free = !self.world.leeway.strict && is_unlimited(attributes) && !is_limited;
            let hidden =
                self.world.leeway.unexposed.iter().filter_map(|name| self.world.objects.known(Class::Shared, name));
            let probe = self.world.probe;
            // A lock or an unlock reads only its own object, and an unlock returns.
            let library = classify(self.subject.module, call, true);
            let blocks = free && library != Some(Library::Unlock);
            let observes = Term::from(free && !matches!(library, Some(Library::Lock | Library::Unlock)))
                & self.exposed().contains(probe)
                & !Term::any(hidden.map(|it| it.equals(probe.object)));
            return Demands {
                blocks: (blocks || attributes.has(Attribute::NoReturn)).into(),
                observes,
                ..Demands::NONE
            };
        }
        let probe = self.world.probe;
        let may_unwind = !attributes.has(Attribute::NoUnwind);
        let blocks = Term::from(synchronises(call, attributes) || may_unwind || !attributes.has(Attribute::WillReturn));
        let used = Uses::all().iter().map(|used| self.reach(call, attributes, arguments, used).contains(probe));
        let leaves = Term::from(may_unwind && call.kind != CallKind::Invoke) & self.outlives_or_exposed();
        let memory = attributes.memory();
        // `nosync` allows relaxed writes.
        let may_release = memory.anywhere().contains(Use::Write);
        Demands {
            blocks,
            settles: blocks & self.visible(),
            observes: Term::any(used) | leaves,
            releases: Term::from(may_release && !synchronises(call, attributes)) & self.exposed().contains(probe),
        }
    }

    /// Lets the callee change memory and permissions.
    fn act(&mut self, call: &Call, attributes: &CallAttributes, arguments: &[Lanes], demands: Demands) {
        let written = self.reach(call, attributes, arguments, Use::Write);
        if synchronises(call, attributes) {
            self.state.written &= !self.exposed().contains(self.world.probe);
        } else {
            let read = self.reach(call, attributes, arguments, Use::Read);
            // Its relaxed reads may gain their own locations.
            let intrinsic = self.subject.callee_name(call).is_some_and(|name| name.starts_with("llvm."));
            self.interfere(Interference::Acquire, (!intrinsic).into(), read);
            self.interfere(Interference::Release, (demands.releases != FALSE).into(), self.exposed());
            self.state.written &= !demands.releases;
        }
        self.interfere(Interference::Anything, TRUE, written);
    }
}

/// Whether the callee may do anything at all, so that no two such calls can be swapped or merged.
fn is_unlimited(attributes: &CallAttributes) -> bool {
    let memory = attributes.memory();
    memory.other == Uses::all()
        && memory.arguments == Uses::all()
        && !attributes.has(Attribute::WillReturn)
        && !attributes.has(Attribute::NoSync)
}

fn synchronises(call: &Call, attributes: &CallAttributes) -> bool {
    !attributes.has(Attribute::NoSync) || !call.bundles.is_empty() || matches!(call.callee, Callee::Asm(_))
}

/// Whether the call is only a function of its arguments.
fn is_pure(call: &Call, attributes: &CallAttributes) -> bool {
    let memory = attributes.memory();
    memory.anywhere().is_empty()
        && !synchronises(call, attributes)
        && attributes.has(Attribute::WillReturn)
        && attributes.has(Attribute::NoUnwind)
        && !attributes.is_tied_to_its_place()
}

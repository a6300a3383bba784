//! Draws the functions of a program, statement by statement.

use super::accesses::{Palette, number};
use super::flavour::Flavour;
use super::idioms::{FAILING_CALLS, HANDOVERS, LOCKS, ONE_WAY, SIGNALS};
use super::parts::{
    self, AFTER_POLLING_LOOP, IN_DESTRUCTOR, IN_POLLING_LOOP, IN_PROBE, IN_SLOW_PATH, IN_SMALL_FUNCTION, Part, UPDATES,
};
use super::places::{Scope, Theme};
use super::random::Random;
use super::syntax::*;

pub fn program(seed: u64) -> Program {
    let (random, flavour) = (&mut Random::new(seed), Flavour::of(seed));
    let count = random.between(3, 5);
    let parts = parts::selection(random);
    let recycles = parts.iter().any(|&(_, part)| part == Part::Poll) && random.percent(60);
    let theme = Theme::new(random, flavour, count, recycles);
    let mut functions: Vec<_> = (0..count).map(|index| header(random, &theme, index)).collect();
    let mut next_id = 0;
    for function in 0..count {
        let Function { linkage, parameters, .. } = functions[function];
        let uses_second_names =
            function != ENTRY && linkage != Linkage::Inline && random.percent(if function == 1 { 15 } else { 70 });
        let scope = Scope {
            random,
            theme: &theme,
            function,
            parameters,
            uses_second_names,
            variables: Vec::new(),
            focus: None,
        };
        let mut composer = Composer {
            scope,
            functions: &functions,
            parts: &parts,
            cpp: flavour.cpp,
            palette: Palette::default(),
            next_id: &mut next_id,
            left: 0,
        };
        functions[function].body = composer.body();
    }
    Program { seed, flavour, mode: mode_bits(random), objects: theme.objects, functions }
}

fn mode_bits(random: &mut Random) -> u32 {
    (random.below(8) | random.below(6) << TURNS_SHIFT) as u32
}

fn header(random: &mut Random, theme: &Theme, index: usize) -> Function {
    if index == ENTRY {
        return Function { linkage: Linkage::External, parameters: [Parameter::Plain; PARAMETERS], body: Vec::new() };
    }
    let parameters = theme.parameters.map(|(object, offset)| {
        let fits = usize::from(offset == 0 && matches!(theme.objects[object].shape, Shape::Fields | Shape::Record));
        let kinds = [(12, Parameter::Plain), (2 * fits, Parameter::Reference), (fits, Parameter::ByValue)];
        if random.percent(theme.restriction) { Parameter::Restrict } else { random.weighted(&kinds) }
    });
    let linkages = [(12, Linkage::External), (2, Linkage::Static), (1, Linkage::Weak), (index, Linkage::Inline)];
    Function { linkage: random.weighted(&linkages), parameters, body: Vec::new() }
}

struct Composer<'a> {
    scope: Scope<'a>,
    functions: &'a [Function],
    parts: &'a [(usize, Part)],
    cpp: bool,
    palette: Palette,
    next_id: &'a mut usize,
    /// How many more statements the function may get.
    left: usize,
}

#[derive(Clone, Copy, Default)]
struct Nesting {
    depth: usize,
    in_loop: bool,
    in_polling_loop: bool,
}

impl Composer<'_> {
    /// The entry sets up and calls the worker after it. The other functions are small.
    fn body(&mut self) -> Block {
        let mut actions = Vec::new();
        if self.uses(Part::Assign) {
            for variable in 0..CURSOR {
                let object = self.scope.object();
                actions.push(Action::Assign(variable, self.scope.pointer(object)));
                self.scope.variables.push(object);
            }
        }
        let (places, statements) = match self.scope.function {
            ENTRY if self.scope.theme.objects.iter().any(|object| object.owner == Some(ENTRY)) => ((1, 2), (2, 7)),
            ENTRY => ((1, 2), (0, 1)),
            1 => ((1, 3), (8, 16)),
            _ => ((1, 1), (1, 2)),
        };
        for index in 0..self.scope.random.between(places.0, places.1) {
            let object = if index == 0 { self.scope.theme.main } else { self.scope.object() };
            self.palette.add(&mut self.scope, object);
        }
        self.left = self.scope.random.between(statements.0, statements.1);
        let mut body = self.simple(actions);
        if self.scope.function == ENTRY {
            let link = Action::Write(self.scope.link(), Value::Address(self.scope.name(self.scope.theme.linked)));
            body.extend(self.simple([link]));
        }
        body.extend(self.block(usize::MAX, Nesting::default()));
        if self.scope.function == ENTRY {
            for _ in 0..self.scope.random.between(1, 3) {
                let call = Action::Call(self.call(1), Route::Direct);
                let call = self.simple([call]);
                let can_throw = self.cpp || self.uses(Part::Try);
                body.extend(if can_throw { vec![self.statement(Action::Try, vec![call, vec![]])] } else { call });
            }
            let objects = self.scope.theme.objects.iter().enumerate().filter(|(_, it)| it.is_shared());
            body.extend(
                self.simple(objects.map(|(index, it)| Action::Digest(Pointer::Named(index), it.size().min(LINK)))),
            );
        }
        body
    }

    fn uses(&self, part: Part) -> bool {
        self.parts.iter().any(|&(_, used)| used == part)
    }

    fn statement(&mut self, action: Action, blocks: Vec<Block>) -> Statement {
        *self.next_id += 1;
        Statement { id: *self.next_id, action, blocks }
    }

    fn simple(&mut self, actions: impl IntoIterator<Item = Action>) -> Block {
        actions.into_iter().map(|action| self.statement(action, Vec::new())).collect()
    }

    fn block(&mut self, length: usize, nesting: Nesting) -> Block {
        let mut block = Vec::new();
        while block.len() < length && self.left > 0 {
            let parts = match (self.scope.focus, self.scope.function) {
                _ if nesting.in_polling_loop && self.scope.random.percent(92) => &IN_POLLING_LOOP[..],
                (_, 2..) if self.scope.random.percent(75) => &IN_SMALL_FUNCTION,
                (Some(_), _) if nesting.depth > 0 && self.scope.random.percent(50) => &[(1, Part::Write)],
                (Some(_), _) if self.scope.random.percent(60) => &IN_PROBE,
                _ => self.parts,
            };
            self.left -= 1;
            let drawn = self.one_of(parts, nesting);
            self.left += usize::from(drawn.is_empty());
            block.extend(drawn);
        }
        block
    }

    fn one_of(&mut self, parts: &[(usize, Part)], nesting: Nesting) -> Block {
        let part = self.scope.random.weighted(parts);
        self.part(part, nesting)
    }

    /// Empty if the part cannot stand here.
    fn part(&mut self, part: Part, nesting: Nesting) -> Block {
        match part {
            Part::Probe => return self.probe(nesting),
            Part::Poll if nesting.depth == 0 => return self.polling_loop(),
            _ => {}
        }
        if let Some(actions) = self.palette.sweep(&mut self.scope, part).or_else(|| Some(vec![self.action(part)?])) {
            return self.simple(actions);
        }
        self.compound(part, nesting).map(|(action, blocks)| self.statement(action, blocks)).into_iter().collect()
    }

    fn perhaps(&mut self, chance: usize, part: Part, nesting: Nesting) -> Block {
        if self.scope.random.percent(chance) { self.part(part, nesting) } else { Vec::new() }
    }

    fn inner(&mut self, least: usize, most: usize, outer: Nesting) -> Block {
        let length = self.scope.random.between(least, most);
        self.block(length, Nesting { depth: outer.depth + 1, ..outer })
    }

    /// Two accesses to one place, which seqopt would like to join, around statements that are aimed at its object.
    /// A lone acquire or release among them keeps LLVM from joining the two first.
    fn probe(&mut self, nesting: Nesting) -> Block {
        let (object, place) = self.palette.object_and_place(&mut self.scope);
        let value = number(&mut self.scope);
        let open = self.scope.random.weighted(&[
            (8, Part::Write),
            (3, Part::Read),
            (4, Part::ReadOrDefault),
            (6, Part::Retype),
        ]);
        let open = if self.uses(open) { open } else { Part::Write };
        let open = self.palette.access(&mut self.scope, open, place.clone());
        let close = match (&open, self.scope.random.below(10)) {
            (Some(write @ Action::Write(..)), 0..2) => write.clone(),
            (Some(Action::Write(_, Value::Constant(_) | Value::Hash)), 2..5) => Action::Write(place, value),
            _ => Action::Read(place, Usage::Mixed),
        };
        let outer_focus = self.scope.focus.replace(object);
        self.left += 1;
        let length = self.scope.random.pick(&[1, 1, 2]);
        let mut block = self.block(length, nesting);
        self.scope.focus = outer_focus;
        let is_errno = self.scope.theme.objects[object].storage == Storage::Errno;
        let signals = if is_errno && self.scope.random.percent(50) { FAILING_CALLS } else { ONE_WAY };
        for (position, chance) in [(block.len(), 60), (0, 40)] {
            let signal = Action::Signal(self.scope.record(), self.scope.random.pick(signals));
            let signal = self.scope.random.percent(chance).then_some(signal);
            block.splice(position..position, self.simple(signal));
        }
        [self.simple(open), block, self.simple([close])].concat()
    }

    /// A loop that works on a few fields of one object until a flag is set, and what comes straight after it.
    fn polling_loop(&mut self) -> Block {
        let object = if self.scope.random.percent(80) { self.scope.retypable_object() } else { self.scope.object() };
        let heir =
            if self.scope.random.percent(60) { self.scope.laundered(object) } else { self.scope.pointer(object) };
        let mut block = self.simple([Action::Assign(HEIR, heir)]);
        let cursor =
            if self.scope.random.percent(40) { self.scope.element(object) } else { self.scope.pointer(object) };
        block.extend(self.simple([Action::Assign(CURSOR, cursor)]));
        let fields = Palette::siblings(&mut self.scope, object, Pointer::Variable(CURSOR));
        let outer_palette = std::mem::replace(&mut self.palette, fields);
        let outer_focus = self.scope.focus.take();
        let outer_left = std::mem::replace(&mut self.left, 8);

        let halves = self.polling_turn();
        let (until, tests_last) = (Some(self.scope.stopped()), self.scope.random.percent(60));
        let repetition =
            Repetition { halved: false, more: self.scope.random.pick(&[0, 4]), until, tests_last, side_entry: None };

        block.push(self.statement(Action::Loop(repetition), halves));
        self.palette = self.palette.through(&Pointer::Variable(HEIR));
        block.extend(self.perhaps(70, Part::Reuse, Nesting::default()));
        for _ in 0..self.scope.random.between(0, 2) {
            block.extend(self.one_of(&AFTER_POLLING_LOOP, Nesting::default()));
        }
        let digest = self.scope.random.percent(70).then_some(Action::Digest(Pointer::Variable(CURSOR), LINK));
        block.extend(self.simple(digest));
        (self.palette, self.scope.focus, self.left) = (outer_palette, outer_focus, outer_left.saturating_sub(4));
        block
    }

    /// Its two halves.
    fn polling_turn(&mut self) -> Vec<Block> {
        let nesting = Nesting { depth: 0, in_loop: true, in_polling_loop: true };
        if self.scope.random.percent(if self.cpp { 30 } else { 70 }) {
            let length = usize::from(self.scope.random.percent(30));
            return vec![self.inner(length, length, nesting), self.one_of(&UPDATES, nesting)];
        }
        let first = [self.perhaps(80, Part::Save, nesting), self.inner(0, 1, nesting)].concat();
        let usual = [self.one_of(&UPDATES, nesting), self.inner(0, 1, nesting)].concat();
        let seldom = self.one_of(&IN_SLOW_PATH, Nesting { depth: 1, ..nesting });
        let choice = Action::If(self.scope.turn_condition());
        vec![first, vec![self.statement(choice, vec![seldom, usual])]]
    }

    fn callee(&mut self) -> Option<usize> {
        let (first, last) = (self.scope.function.max(1) + 1, self.functions.len() - 1);
        (first <= last).then(|| self.scope.random.between(first, last))
    }

    fn call(&mut self, callee: usize) -> Call {
        let arguments = self.scope.theme.parameters.map(|(object, offset)| match self.scope.random.below(40) {
            0 => Pointer::Null,
            1..4 => self.scope.any_pointer().plus(offset),
            _ => self.scope.pointer(object).plus(offset),
        });
        Call { callee, arguments, flipped: mode_bits(self.scope.random) }
    }

    fn action(&mut self, part: Part) -> Option<Action> {
        let place = self.palette.place(&mut self.scope);
        let length = self.scope.random.pick(&[2, 4, 4, 8, 8, 12, 16, LINK, SIZE]);
        Some(match part {
            Part::Fill => {
                let longer = self.scope.random.percent(20).then(|| self.scope.plain_condition());
                Action::Fill { to: self.scope.interior_pointer(), length, longer, byte: number(&mut self.scope) }
            }
            Part::Copy => {
                let (to, from) = (self.scope.interior_pointer(), self.scope.interior_pointer());
                Action::Copy { to, from, length, may_overlap: self.scope.random.percent(40) }
            }
            Part::Digest => Action::Digest(self.scope.interior_pointer(), length),
            Part::Assign => Action::Assign(self.scope.random.below(CURSOR), self.scope.any_pointer()),
            Part::Link => Action::Write(self.scope.link(), Value::Address(self.scope.any_pointer())),
            Part::Signal => Action::Signal(self.scope.record(), self.scope.random.weighted(SIGNALS)),
            Part::SetStop => Action::SetStop(self.scope.record(), self.scope.random.percent(60)),
            Part::Call => {
                let callee = self.callee()?;
                let indirect = usize::from(self.functions[callee].is_task());
                let routes = [(12, Route::Direct), (indirect, Route::Stored), (indirect, Route::Callback)];
                Action::Call(self.call(callee), self.scope.random.weighted(&routes))
            }
            _ => return self.palette.access(&mut self.scope, part, place),
        })
    }

    fn compound(&mut self, part: Part, nesting: Nesting) -> Option<(Action, Vec<Block>)> {
        Some(match part {
            Part::Leave => {
                let in_loop = usize::from(nesting.in_loop);
                let can_throw = usize::from(self.uses(Part::Try));
                let exits = [
                    (4 * in_loop, Exit::Break),
                    (2 * in_loop, Exit::Continue),
                    (2, Exit::Return),
                    (6 * can_throw, Exit::Throw),
                ];
                let leave = Action::Leave(self.scope.random.weighted(&exits));
                let mut then = self.inner(0, 1, nesting);
                then.extend(self.simple([leave]));
                (Action::If(self.scope.condition(nesting.in_loop)), vec![then, Vec::new()])
            }
            Part::Check if nesting.in_loop => (Action::Check(self.scope.turn_condition()), Vec::new()),
            Part::Check => (Action::Check(self.scope.plain_condition()), Vec::new()),
            _ if nesting.depth >= 2 + usize::from(nesting.in_polling_loop) => return None,
            Part::If => {
                let blocks = vec![self.inner(1, 2, nesting), self.inner(0, 1, nesting)];
                (Action::If(self.scope.condition(nesting.in_loop)), blocks)
            }
            Part::Loop => self.repetition(Nesting { in_loop: true, ..nesting }),
            // seqopt leaves a function alone if it calls `setjmp`.
            Part::Try if self.cpp || !nesting.in_polling_loop => {
                let body = self.fallible(nesting);
                let handler = [self.perhaps(70, Part::Recall, nesting), self.inner(0, 2, nesting)].concat();
                (Action::Try, vec![body, handler])
            }
            Part::Cleanup if self.cpp => {
                (Action::Cleanup, vec![self.one_of(&IN_DESTRUCTOR, nesting), self.fallible(nesting)])
            }
            Part::Locked => {
                (Action::Locked(self.scope.record(), self.scope.random.pick(LOCKS)), vec![self.inner(0, 3, nesting)])
            }
            Part::Hidden => {
                let is_page = |object: &Object| object.storage == Storage::Page;
                let page = self.scope.theme.objects.iter().position(is_page)?;
                (Action::Hidden(self.scope.steady_pointer(page)), vec![self.inner(1, 2, nesting)])
            }
            Part::Delegate => {
                let callee = self.callee().filter(|&callee| self.functions[callee].is_task())?;
                let action =
                    Action::Delegate(self.scope.record(), self.scope.random.pick(HANDOVERS), self.call(callee));
                (action, vec![self.inner(0, 2, nesting)])
            }
            _ => return None,
        })
    }

    /// A block that usually has a call that may throw.
    fn fallible(&mut self, nesting: Nesting) -> Block {
        let (before, check) = (self.inner(0, 1, nesting), self.perhaps(80, Part::Check, nesting));
        [before, check, self.perhaps(70, Part::Recall, nesting), self.inner(0, 1, nesting)].concat()
    }

    /// Most loops poll a flag, and most update a field.
    fn repetition(&mut self, nesting: Nesting) -> (Action, Vec<Block>) {
        let until = self.scope.random.percent(65).then(|| self.scope.stopped());
        let side_entry = match self.scope.random.below(10) {
            0 => Some(self.scope.plain_condition()),
            1 => Some(Condition::Always),
            _ => None,
        };
        let mut halves = vec![self.inner(0, 2, nesting), self.inner(1, 2, nesting)];
        for _ in 0..self.scope.random.between(0, 2) {
            let update = self.action(Part::Add);
            let half = &mut halves[self.scope.random.below(2)];
            half.splice(0..0, self.simple(update));
        }
        let (halved, tests_last) = (self.scope.random.percent(30), self.scope.random.percent(25));
        (Action::Loop(Repetition { halved, more: 0, until, tests_last, side_entry }), halves)
    }
}

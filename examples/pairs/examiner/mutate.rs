//! Makes the kinds of change that an optimiser makes, without asking whether they are right.

use super::catalogue::{FORMS, FUNCTION_ATTRIBUTES, parameter_attributes, result_attributes};
use super::compose::{Composer, Cursor};
use super::print;
use super::syntax::*;

/// None if it does not apply where it was tried.
type Mutation = fn(&mut Composer, &mut Function) -> Option<()>;

const MUTATIONS: [(usize, Mutation); 9] = [
    (7, change_mark),
    (2, change_attribute),
    (2, change_opcode),
    (4, change_operand),
    (9, forward),
    (3, delete),
    (6, shift),
    (3, insert),
    (2, speculate),
];

pub fn pair(seed: u64) -> Pair {
    let mut composer = Composer::new(seed);
    let original = composer.function();
    let text = |function: &Function| print::function("", function, None);
    let (mut changed, mut left) = (original.clone(), composer.random.pick(&[1, 1, 1, 2]));
    // A function may have too little in it to change.
    for _ in 0..100 {
        let mut next = changed.clone();
        let applies = composer.random.weighted(&MUTATIONS)(&mut composer, &mut next).is_some();
        if applies && next.body.is_well_formed(Vec::new()) && text(&next) != text(&original) {
            (changed, left) = (next, left - 1);
        }
        if left == 0 {
            break;
        }
    }
    let (source, target) = if composer.random.percent(25) { (changed, original) } else { (original, changed) };
    Pair { seed, source, target, is_concurrent: composer.is_concurrent }
}

/// The point before an instruction, or at the end of a block.
#[derive(Clone)]
struct Point {
    /// The instruction and its block, for each level of nesting.
    path: Vec<(usize, usize)>,
    index: usize,
    scope: Vec<Operand>,
    is_end: bool,
}

impl Point {
    fn block<'a>(&self, function: &'a mut Function) -> &'a mut Block {
        self.path.iter().fold(&mut function.body, |outer, &(at, block)| &mut outer.instructions[at].blocks[block])
    }

    fn instruction<'a>(&self, function: &'a mut Function) -> &'a mut Instruction {
        &mut self.block(function).instructions[self.index]
    }

    fn cursor(&self) -> Cursor {
        Cursor { scope: self.scope.clone(), added: Vec::new() }
    }

    fn insert(&self, function: &mut Function, instructions: Vec<Instruction>) {
        self.block(function).instructions.splice(self.index..self.index, instructions);
    }
}

/// In the order of the text.
fn points(block: &Block, path: &[(usize, usize)], mut scope: Vec<Operand>) -> Vec<Point> {
    let mut found = Vec::new();
    for (index, instruction) in block.instructions.iter().enumerate() {
        found.push(Point { path: path.into(), index, scope: scope.clone(), is_end: false });
        let early = instruction.result().filter(|_| instruction.form.defines_early());
        for (number, inner) in instruction.blocks.iter().enumerate() {
            found.extend(points(
                inner,
                &[path, &[(index, number)]].concat(),
                scope.iter().copied().chain(early).collect(),
            ));
        }
        scope.extend(instruction.result());
    }
    found.push(Point { path: path.into(), index: block.instructions.len(), scope, is_end: true });
    found
}

fn any_point(composer: &mut Composer, function: &Function) -> Point {
    composer.random.pick(&points(&function.body, &[], Vec::new()))
}

fn any_instruction(composer: &mut Composer, function: &Function) -> Option<Point> {
    Some(any_point(composer, function)).filter(|point| !point.is_end)
}

fn redraw(composer: &mut Composer, marks: &mut Marks, choices: &[Choice]) -> Option<()> {
    let index = (!choices.is_empty()).then(|| composer.random.below(choices.len()))?;
    let mark = composer.random.pick(choices[index]);
    (std::mem::replace(&mut marks[index], mark) != mark).then_some(())
}

fn change_mark(composer: &mut Composer, function: &mut Function) -> Option<()> {
    let instruction = any_instruction(composer, function)?.instruction(function);
    redraw(composer, &mut instruction.marks, &instruction.form.choices)
}

fn change_attribute(composer: &mut Composer, function: &mut Function) -> Option<()> {
    let (index, (result, marks)) = (composer.random.below(5), &mut function.result);
    match function.parameters.get_mut(index) {
        _ if composer.is_concurrent => None,
        Some((ty, marks)) => redraw(composer, marks, &parameter_attributes(*ty)),
        None if index == 4 => redraw(composer, &mut function.attributes, FUNCTION_ATTRIBUTES),
        None => redraw(composer, marks, &result_attributes(*result)),
    }
}

/// To a form with the same types. Marks stay where they can.
fn change_opcode(composer: &mut Composer, function: &mut Function) -> Option<()> {
    let instruction = any_instruction(composer, function)?.instruction(function);
    let shape = |form: &'static Form| (form.result, &form.operands, form.blocks(), form.has_phi());
    let is_drawn = |form: &Form| composer.forms.iter().any(|drawn| drawn.group == form.group);
    let alike: Vec<_> = FORMS.iter().filter(|form| is_drawn(form) && shape(form) == shape(instruction.form)).collect();
    let form = (alike.len() > 1).then(|| composer.random.pick(&alike))?;
    let kept = |choice: &Choice| choice.iter().copied().rfind(|it| instruction.marks.contains(it)).unwrap_or(choice[0]);
    (instruction.form, instruction.marks) = (form, form.choices.iter().map(kept).collect());
    Some(())
}

fn change_operand(composer: &mut Composer, function: &mut Function) -> Option<()> {
    let point = any_point(composer, function);
    let operand = if point.is_end {
        point.block(function).result.as_mut()?
    } else {
        point.instruction(function).operands.get_mut(composer.random.below(3))?
    };
    let mut cursor = point.cursor();
    *operand = composer.operand(&mut cursor, operand.ty(), 1);
    point.insert(function, cursor.added);
    Some(())
}

/// Replaces a result by an operand, by what an earlier access to the same address has read or written, or by anything.
fn forward(composer: &mut Composer, function: &mut Function) -> Option<()> {
    let point = any_instruction(composer, function)?;
    let instruction = point.instruction(function).clone();
    let old = instruction.result()?;
    let address = instruction.operands.first().filter(|first| first.ty() == Type::Pointer);
    let earlier = function.body.all_instructions().into_iter().take_while(|it| it.id != instruction.id);
    let alike = earlier.filter(|it| address.is_some() && it.operands.first() == address);
    let known = alike.flat_map(|it| it.result().or(it.operands.get(1).copied()));
    let likely: Vec<_> = known.chain(instruction.operands.clone()).filter(|it| it.ty() == old.ty()).collect();
    let new = match composer.random.below(10) {
        0..8 if !likely.is_empty() => composer.random.pick(&likely),
        0..5 => return None,
        _ => composer.operand(&mut point.cursor(), old.ty(), 0),
    };
    if composer.random.percent(80) {
        point.block(function).instructions.remove(point.index);
    }
    function.body.substitute(old, new);
    Some(())
}

fn delete(composer: &mut Composer, function: &mut Function) -> Option<()> {
    let point = any_instruction(composer, function)?;
    point.block(function).instructions.remove(point.index);
    Some(())
}

/// Moves an instruction a little way, perhaps into or out of a block.
fn shift(composer: &mut Composer, function: &mut Function) -> Option<()> {
    let from = any_instruction(composer, function)?;
    let instruction = from.block(function).instructions.remove(from.index);
    let all = points(&function.body, &[], Vec::new());
    let here = all.iter().position(|point| (&point.path, point.index) == (&from.path, from.index))?;
    let to = all.get(here.checked_add_signed(composer.random.pick(&[-3, -2, -1, -1, 1, 1, 2, 3]))?)?;
    to.insert(function, vec![instruction]);
    Some(())
}

fn insert(composer: &mut Composer, function: &mut Function) -> Option<()> {
    let point = any_point(composer, function);
    let (mut cursor, ty) = (point.cursor(), composer.random.pick(&composer.forms).result);
    if ty == Type::Void || composer.random.percent(50) {
        composer.statement(&mut cursor, 1);
    } else {
        composer.operand(&mut cursor, ty, 1);
    }
    let is_new = !cursor.added.is_empty();
    point.insert(function, cursor.added);
    is_new.then_some(())
}

/// Runs both arms of a branch, and selects the result.
fn speculate(composer: &mut Composer, function: &mut Function) -> Option<()> {
    let point = any_instruction(composer, function)?;
    let Instruction { id, form, mut operands, blocks, .. } = point.block(function).instructions.remove(point.index);
    (form.opcode == "if").then_some(())?;
    operands.extend(blocks.iter().filter_map(|block| block.result));
    let mut flat: Vec<_> = blocks.into_iter().flat_map(|block| block.instructions).collect();
    let select = FORMS.iter().find(|it| it.opcode == "select" && it.result == form.result);
    flat.extend(select.map(|form| Instruction { id, form, operands, marks: Vec::new(), blocks: Vec::new() }));
    point.insert(function, flat);
    Some(())
}

//! Counterexamples, told so that a person can follow them.

use seqopt_judges_ir::InstId;

use super::memory::Moment;
use super::refinement::{Comparison, Difference, Finding};
use super::trace::{Action, Footprint, Line, LineEffect, Run};
use super::world::World;
use crate::smt::{Assignment, Term};
use crate::subject::Subject;
use crate::value::{OBJECT_BITS, Pointer, Remnant, Scalar};
use crate::verdict::{Counterexample, Row};

/// A location longer than this is shown by its first bytes.
const MAX_SHOWN: u128 = 16;

#[derive(Clone, Copy)]
struct Location {
    start: Pointer,
    length: Term,
}

struct Teller<'a, 'w> {
    world: &'a mut World<'w>,
    assignment: Assignment,
    /// The distinct places that plain accesses use.
    locations: Vec<Location>,
    /// For each object without a name, the address that the story counts from.
    landmarks: Vec<(u128, u128)>,
    /// SEQ has one undefined value. It is known as `undef` where it comes from a race, and else as poison.
    undefined: &'static str,
}

/// Also gives the instructions that the source runs, up to where the traces part.
pub(super) fn tell(
    world: &mut World,
    subjects: [&Subject; 2],
    runs: [&Run; 2],
    comparison: &Comparison,
    assignment: Assignment,
) -> (Counterexample, Vec<InstId>) {
    let mut teller = Teller { world, assignment, locations: Vec::new(), landmarks: Vec::new(), undefined: "poison" };
    if teller.world.encoding.undef_arguments {
        teller.undefined = "undef";
    }
    let arguments = subjects[0].function.parameter_names.iter().zip(&runs[0].arguments);
    let arguments = arguments.map(|(name, value)| format!("%{name} = {}", teller.lanes(value))).collect();
    runs.iter().flat_map(|run| &run.footprints).for_each(|footprint| teller.note_location(footprint));
    let start = teller.locations.clone().iter().map(|location| teller.opening(location)).collect();

    let lines = runs.map(|run| teller.executed(run));
    let races = |line: &&Line| matches!(line.outcome, LineEffect::Read { racy, .. } if teller.assignment.holds(racy));
    if lines.iter().flatten().any(races) {
        teller.undefined = "undef";
    }
    let [source, target] =
        [0, 1].map(|side| lines[side].split_inclusive(|line| ends_a_stretch(line)).collect::<Vec<_>>());
    let mut trace = Vec::new();
    for index in 0..source.len().max(target.len()) {
        let stretches = [&source, &target].map(|stretches| stretches.get(index).copied().unwrap_or_default());
        trace.extend(teller.rows(subjects, stretches));
    }
    let mut parting = teller.parting(subjects, [&source, &target], comparison);
    if teller.world.encoding.undef_arguments {
        parting += " An argument is undef, which leaves only the digits marked ? open, and the target shows one value for each use.";
    }
    if teller.world.encoding.races_by_byte {
        parting += " A race leaves only the digits marked ? undefined, and the target shows one way to fill them.";
    }
    let parts_at =
        comparison.findings.iter().find(|finding| teller.assignment.holds(finding.condition)).map(|it| it.inst);
    let run =
        lines[0].iter().map(|line| line.inst).take_while(|&inst| Some(inst) != parts_at).chain(parts_at).collect();
    (Counterexample { arguments, start, trace, parting }, run)
}

fn ends_a_stretch(line: &Line) -> bool {
    matches!(line.outcome, LineEffect::Event { .. } | LineEffect::Undefined(_))
}

impl Teller<'_, '_> {
    fn executed<'r>(&mut self, run: &'r Run) -> Vec<&'r Line> {
        run.lines.iter().filter(|line| self.assignment.holds(line.guard)).collect()
    }

    fn note_location(&mut self, footprint: &Footprint) {
        let assignment = &mut self.assignment;
        let mut key = |at: &Location| [at.start.object, at.start.address, at.length].map(|term| assignment.value(term));
        let location = Location { start: footprint.start, length: footprint.length };
        let new = key(&location);
        let known = self.locations.iter().any(|location| key(location) == new);
        if footprint.plain && !known && new[0] != 0 && new[2] != 0 && self.assignment.holds(footprint.path) {
            self.locations.push(location);
        }
    }

    fn place(&mut self, pointer: Pointer) -> String {
        let (object, address) = (self.assignment.value(pointer.object), self.assignment.value(pointer.address));
        let number = Term::bits(object, OBJECT_BITS);
        let (name, origin) = match self.world.objects.names.get(&number).cloned() {
            Some(name) if self.world.objects.is_declared(number) == true.into() => {
                (name, self.assignment.value(self.world.objects.extent(number).base))
            }
            _ => {
                let index = self.landmarks.iter().position(|&(known, _)| known == object).unwrap_or_else(|| {
                    self.landmarks.push((object, address));
                    self.landmarks.len() - 1
                });
                (format!("object{}", index + 1), self.landmarks[index].1)
            }
        };
        let unused = 128 - self.world.pointer_bits;
        match (address.wrapping_sub(origin) << unused) as i128 >> unused {
            0 => name,
            offset => format!("{name}{offset:+}"),
        }
    }

    fn scalar(&mut self, value: Scalar) -> String {
        if self.assignment.holds(value.poison) {
            let Remnant { holds, certain } = value.as_remnant();
            let [holds, certain, bits] = [holds, certain, value.bits].map(|term| self.assignment.value(term));
            let digit = |place: u32| match certain >> (4 * place) & 15 {
                15 => format!("{:x}", bits >> (4 * place) & 15),
                _ => "?".to_owned(),
            };
            let digits: String = (0..value.bits.width().div_ceil(4)).rev().map(digit).collect();
            return if holds != 0 && certain != 0 { format!("0x{digits}") } else { self.undefined.to_owned() };
        }
        if self.assignment.holds(value.undef) {
            return "undef".to_owned();
        }
        if self.assignment.holds(value.object) {
            return format!("&{}", self.place(value.pointer()));
        }
        let (bits, unused) = (self.assignment.value(value.bits), 128 - value.bits.width());
        match (bits << unused) as i128 >> unused {
            _ if value.bits.width() == 1 => (bits == 1).to_string(),
            small @ -9999..=9999 => small.to_string(),
            _ => format!("{bits:#x}"),
        }
    }

    fn lanes(&mut self, lanes: &[Scalar]) -> String {
        let texts: Vec<_> = lanes.iter().map(|&lane| self.scalar(lane)).collect();
        if texts.len() == 1 { texts.concat() } else { format!("{{{}}}", texts.join(", ")) }
    }

    /// How many bytes of a location are permitted, how many it has, and its value.
    fn contents(&mut self, location: &Location, moment: Moment) -> (usize, usize, String) {
        let size = self.assignment.value(location.length).min(MAX_SHOWN) as u64;
        let mut cells = self.world.memory.cells(moment, location.start, 1, size);
        if !self.world.big_endian {
            cells.reverse();
        }
        let is_pointer = size * 8 == u64::from(self.world.pointer_bits);
        let value = Scalar {
            bits: cells[1..].iter().fold(cells[0].byte.bits, |high, cell| high.concat(cell.byte.bits)),
            object: if is_pointer { cells[0].byte.object } else { Term::bits(0, OBJECT_BITS) },
            poison: Term::any(cells.iter().map(|cell| cell.byte.poison)),
            undef: Term::any(cells.iter().map(|cell| cell.byte.undef)),
            remnant: None,
        };
        let bytes: Vec<Scalar> = cells.iter().map(|cell| cell.byte).collect();
        let value = value.with_remnant(&bytes, |masks| masks.iter().copied().reduce(Term::concat));
        (cells.iter().filter(|cell| self.assignment.holds(cell.permitted)).count(), cells.len(), self.scalar(value))
    }

    fn opening(&mut self, location: &Location) -> String {
        let place = self.place(location.start);
        let inside = self.world.objects.in_bounds(location.start, location.length);
        match self.contents(location, Moment::START) {
            _ if !self.assignment.holds(inside) => format!("{place}: out of bounds"),
            (0, ..) => format!("{place}: no permission"),
            (held, size, value) if held == size => format!("{place}: permission, value {value}"),
            (held, size, value) => format!("{place}: permission for {held} of {size} bytes, value {value}"),
        }
    }

    /// Lays two stretches side by side, with the events that end them on one row.
    fn rows(&mut self, subjects: [&Subject; 2], stretches: [&[&Line]; 2]) -> Vec<Row> {
        let mut rows = vec![Row::default(); stretches[0].len().max(stretches[1].len())];
        let Some(last) = rows.len().checked_sub(1) else { return rows };
        for side in [1, 0] {
            for (index, line) in stretches[side].iter().enumerate() {
                let row = &mut rows[if ends_a_stretch(line) { last } else { index }];
                *[&mut row.source, &mut row.target][side] = Some(self.line(subjects[side], line));
                if let LineEffect::Event { before, after, .. } = line.outcome {
                    row.environment = self.environment(before, after);
                }
            }
        }
        rows
    }

    fn environment(&mut self, before: Moment, after: Moment) -> Vec<String> {
        let locations = self.locations.clone();
        let change = |location: &Location| {
            let ((had, _, old), (has, _, new)) = (self.contents(location, before), self.contents(location, after));
            let place = self.place(location.start);
            match has.cmp(&had) {
                std::cmp::Ordering::Greater => Some(format!("grants permission for {place}, with value {new}")),
                std::cmp::Ordering::Less => Some(format!("takes permission for {place} away")),
                std::cmp::Ordering::Equal => {
                    (old != new).then(|| format!("grants permission for {place} and takes it away"))
                }
            }
        };
        locations.iter().filter_map(change).collect()
    }

    fn line(&mut self, subject: &Subject, line: &Line) -> String {
        let outcome = match &line.outcome {
            LineEffect::Read { racy, value } if self.assignment.holds(*racy) => format!("races: {}", self.lanes(value)),
            LineEffect::Read { value, .. } | LineEffect::Wrote(value) if !value.is_empty() => self.lanes(value),
            LineEffect::Undefined(_) => "undefined behaviour".to_owned(),
            LineEffect::Event { action: Action::Diverge | Action::Spin, .. } => "loops like this for ever".to_owned(),
            LineEffect::Event { action: Action::Stop(_), .. } => "not followed further".to_owned(),
            LineEffect::Event { result, .. } if !result.is_empty() => self.lanes(result),
            LineEffect::Event { action: Action::Atomic(_), operands, .. } if operands.len() > 1 => {
                self.lanes(&operands[1..])
            }
            LineEffect::Event { action: Action::Return | Action::Choose | Action::Call(_), operands, .. }
                if !operands.is_empty() =>
            {
                self.lanes(operands)
            }
            _ => return subject.text(line.inst),
        };
        format!("{}  ; {outcome}", subject.text(line.inst))
    }

    fn deed(&mut self, subject: &Subject, line: Option<&Line>) -> String {
        let Some(line) = line else { return "has ended".to_owned() };
        let text = subject.text(line.inst);
        match &line.outcome {
            LineEffect::Undefined(cause) => format!("has undefined behaviour at `{text}`, because {cause}"),
            LineEffect::Event { action: Action::Return, operands, .. } if operands.is_empty() => "returns".to_owned(),
            LineEffect::Event { action: Action::Return, operands, .. } => format!("returns {}", self.lanes(operands)),
            LineEffect::Event { action: Action::Choose, operands, .. } => {
                format!("chooses {} at `{text}`", self.lanes(operands))
            }
            LineEffect::Event { action: Action::Diverge | Action::Spin, .. } => "loops for ever".to_owned(),
            LineEffect::Event { operands, .. } if !operands.is_empty() => {
                format!("runs `{text}` on {}", self.lanes(operands))
            }
            _ => format!("runs `{text}`"),
        }
    }

    fn parting(&mut self, subjects: [&Subject; 2], stretches: [&[&[&Line]]; 2], comparison: &Comparison) -> String {
        let assignment = &mut self.assignment;
        let finding = comparison.findings.iter().find(|finding| assignment.holds(finding.condition));
        let finding = finding.expect("every violation has a finding");
        let position = assignment.value(finding.position) as usize;
        let earlier =
            |it: &&Finding| assignment.holds(it.condition) && assignment.value(it.position) <= position as u128;
        let origin = comparison.commitments.iter().rev().find(earlier);

        let ends =
            |position: usize| stretches.map(|side| side.get(position).and_then(|stretch| stretch.last().copied()));
        let [source, target] = [0, 1].map(|side| self.deed(subjects[side], ends(position)[side]));
        let probe = self.world.probe;
        let (assignment, locations) = (&mut self.assignment, &self.locations);
        let location = locations.iter().find(|at| assignment.holds(probe.within(at.start, at.length))).copied();
        let location = location.unwrap_or(Location { start: probe, length: self.world.size(1) });
        let place = self.place(location.start);
        let mut difference = |finding: &Finding| {
            let at = subjects[0].text(finding.inst);
            if finding.difference != Difference::Value {
                return format!("Up to `{at}`, the target has written {place} and the source has not.");
            }
            let lines = ends(self.assignment.value(finding.position) as usize);
            let [ours, theirs] = lines.map(|line| match line.map(|line| &line.outcome) {
                Some(&LineEffect::Event { before, .. }) => self.contents(&location, before).2,
                _ => "unknown".to_owned(),
            });
            format!("At `{at}`, {place} holds {ours} in the source and {theirs} in the target.")
        };
        match (finding.difference, origin) {
            (Difference::Label, _) => format!("The source {source}, but the target {target}."),
            (Difference::Commitment, Some(origin)) => {
                format!("{} That commits the source to write {place}, but first it {source}.", difference(origin))
            }
            _ => difference(finding),
        }
    }
}

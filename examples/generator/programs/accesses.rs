//! Draws the reads and writes of one function, mostly from a few places that it keeps coming back to.

use super::parts::Part;
use super::places::Scope;
use super::syntax::*;

/// Those places, and the objects that they are usually in.
#[derive(Default)]
pub struct Palette(Vec<(usize, Lvalue)>);

pub fn number(scope: &mut Scope) -> Value {
    let constant = Value::Constant(scope.random.between(1, 9) as u32);
    scope.random.weighted(&[(6, constant), (3, Value::Hash), (1, Value::Turn)])
}

impl Palette {
    pub fn add(&mut self, scope: &mut Scope, object: usize) {
        self.0.push((object, scope.place(object)));
    }

    /// One place of the object, and up to two more of its type through the same pointer: the fields of one thing.
    pub fn siblings(scope: &mut Scope, object: usize, pointer: Pointer) -> Self {
        let mut first = Lvalue { pointer, ..scope.place(object) };
        if first.path == Path::InInner {
            first.path = Path::InFields;
        }
        let (size, limit) = (first.scalar.size(), scope.theme.objects[object].size().min(LINK));
        let is_like = |offset: &usize| match scope.theme.objects[object].shape {
            Shape::Fields | Shape::Record => FIELDS.iter().any(|field| (field.0, field.1) == (*offset, first.scalar)),
            _ => offset.is_multiple_of(size) && offset + size <= limit,
        };
        let others: Vec<_> = (0..limit).filter(is_like).filter(|&offset| offset != first.offset).collect();
        let offsets = [first.offset].into_iter().chain(others).take(scope.random.pick(&[1, 2, 2, SAVED]));
        Self(offsets.map(|offset| (object, Lvalue { offset, ..first.clone() })).collect())
    }

    /// The same places, through another pointer.
    pub fn through(&self, pointer: &Pointer) -> Self {
        Self(self.0.iter().map(|(object, it)| (*object, Lvalue { pointer: pointer.clone(), ..it.clone() })).collect())
    }

    pub fn object_and_place(&self, scope: &mut Scope) -> (usize, Lvalue) {
        let object = scope.object();
        let in_focus = |(held, _): &&(usize, Lvalue)| scope.focus.is_none_or(|focus| focus == *held);
        let known: Vec<_> = self.0.iter().filter(in_focus).cloned().collect();
        if known.is_empty() || scope.random.percent(15) {
            return (object, scope.place(object));
        }
        let (object, usual) = scope.random.pick(&known);
        let place = match scope.random.below(10) {
            0 => scope.unusual(usual),
            1..6 if scope.focus.is_some() => Lvalue { pointer: scope.pointer(object), ..usual },
            _ => usual,
        };
        (object, place)
    }

    pub fn place(&self, scope: &mut Scope) -> Lvalue {
        self.object_and_place(scope).1
    }

    fn value(&self, scope: &mut Scope, scalar: Scalar) -> Value {
        let source = self.place(scope);
        if source.scalar == scalar && scope.random.percent(20) { Value::Read(source) } else { number(scope) }
    }

    pub fn access(&self, scope: &mut Scope, part: Part, place: Lvalue) -> Option<Action> {
        Some(match part {
            Part::Read => {
                let usages = [(12, Usage::Mixed), (1, Usage::Branch), (1, Usage::Divisor), (1, Usage::TableIndex)];
                Action::Read(place, scope.random.weighted(&usages))
            }
            Part::Write => Action::Write(place.clone(), self.value(scope, place.scalar)),
            // With two NaNs, a sum's bits would depend on the order of its operands.
            Part::Add if place.scalar.is_integer() => Action::Add(place.clone(), self.value(scope, place.scalar)),
            Part::Add => Action::Add(place, number(scope)),
            Part::ReadOrDefault => {
                let scalar = if scope.random.percent(50) { place.scalar } else { place.scalar.twin() };
                Action::ReadOrDefault(scope.plain_condition(), Lvalue { scalar, path: Path::Typed, ..place })
            }
            Part::Retype if place.path == Path::UnionMember || !place.path.is_member() => {
                let path = if place.path.is_member() { place.path } else { Path::Created };
                Action::Write(Lvalue { path, ..place.clone() }, Value::Read(Lvalue { path: Path::Copied, ..place }))
            }
            // The bytes start a new life, as another type.
            Part::Reuse => {
                let scalar = if place.scalar.size() < 4 { Scalar::U32 } else { place.scalar.twin() };
                let offset = place.offset - place.offset % scalar.alignment();
                Action::Write(Lvalue { offset, scalar, path: Path::Created, ..place }, number(scope))
            }
            _ => return None,
        })
    }

    /// The parts that go through all the places.
    pub fn sweep(&self, scope: &mut Scope, part: Part) -> Option<Vec<Action>> {
        let places = self.0.iter().take(SAVED).map(|(_, place)| place.clone());
        Some(match part {
            Part::Save => places.enumerate().map(|(local, place)| Action::Save(local, place)).collect(),
            Part::Recall => (0..places.len()).map(Action::Recall).collect(),
            Part::Spread => {
                let value = if scope.random.percent(50) { Value::Hash } else { number(scope) };
                places.map(|place| Action::Write(place, value.clone())).collect()
            }
            _ => return None,
        })
    }
}

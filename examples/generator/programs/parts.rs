//! The kinds of statement, and how often each is drawn.

use super::random::Random;

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Probe,
    Read,
    Write,
    Signal,
    Add,
    ReadOrDefault,
    Retype,
    Reuse,
    Save,
    Recall,
    Spread,
    Fill,
    Copy,
    Digest,
    Assign,
    Link,
    SetStop,
    Call,
    Leave,
    Check,
    If,
    Loop,
    Poll,
    Try,
    Cleanup,
    Locked,
    Hidden,
    Delegate,
}

const COMMON: [(usize, Part); 4] = [(40, Part::Probe), (10, Part::Read), (10, Part::Write), (6, Part::Signal)];

/// Most of what a probe encloses is one of these, in any program.
pub const IN_PROBE: [(usize, Part); 5] =
    [(9, Part::Call), (4, Part::If), (3, Part::Write), (3, Part::Probe), (2, Part::Signal)];

/// Most of a small function is one of these, so that its summary says little.
pub const IN_SMALL_FUNCTION: [(usize, Part); 4] = [(6, Part::Write), (3, Part::Read), (2, Part::Add), (4, Part::Probe)];

/// Most of a polling loop is one of these, so that its places can stay in registers.
pub const IN_POLLING_LOOP: [(usize, Part); 7] = [
    (4, Part::Add),
    (5, Part::Spread),
    (1, Part::Write),
    (1, Part::Read),
    (1, Part::Recall),
    (1, Part::If),
    (1, Part::Leave),
];

/// What a polling loop is there for.
pub const UPDATES: [(usize, Part); 3] = [(3, Part::Spread), (2, Part::Add), (2, Part::Write)];

/// What a polling loop does on a few turns only.
pub const IN_SLOW_PATH: [(usize, Part); 7] = [
    (6, Part::Try),
    (4, Part::Cleanup),
    (1, Part::Check),
    (1, Part::Call),
    (1, Part::Signal),
    (1, Part::Locked),
    (1, Part::Digest),
];

/// What a polling loop runs straight into, and so what a store that is put off comes to stand beside.
pub const AFTER_POLLING_LOOP: [(usize, Part); 6] =
    [(2, Part::Reuse), (2, Part::Write), (2, Part::Read), (1, Part::Retype), (1, Part::Copy), (1, Part::Fill)];

/// A destructor is one of these, since it may not leave.
pub const IN_DESTRUCTOR: [(usize, Part); 5] =
    [(4, Part::Recall), (2, Part::Read), (2, Part::Write), (2, Part::Add), (1, Part::Signal)];

/// (the percentage of programs that use it, its weight there). A program that leaves most parts out has room to
/// combine the others.
const OPTIONAL: [(usize, usize, Part); 24] = [
    (70, 12, Part::Add),
    (35, 6, Part::ReadOrDefault),
    (35, 6, Part::Retype),
    (15, 4, Part::Reuse),
    (15, 4, Part::Save),
    (15, 4, Part::Recall),
    (15, 4, Part::Spread),
    (25, 7, Part::Fill),
    (25, 7, Part::Copy),
    (15, 4, Part::Digest),
    (20, 5, Part::Assign),
    (20, 4, Part::Link),
    (25, 3, Part::SetStop),
    (50, 8, Part::Call),
    (40, 6, Part::Leave),
    (50, 8, Part::If),
    (60, 16, Part::Loop),
    (45, 40, Part::Poll),
    (25, 6, Part::Try),
    (15, 4, Part::Check),
    (20, 6, Part::Cleanup),
    (25, 12, Part::Locked),
    (60, 10, Part::Hidden),
    (20, 12, Part::Delegate),
];

/// The parts of one program, with their weights.
pub fn selection(random: &mut Random) -> Vec<(usize, Part)> {
    let chosen = OPTIONAL.iter().filter(|(share, ..)| random.percent(*share));
    chosen.map(|&(_, weight, part)| (weight, part)).chain(COMMON).collect()
}

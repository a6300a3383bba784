//! What one thread does in an execution.

use std::rc::Rc;

use super::code::Point;
use crate::memory::action::Reply;
use crate::memory::layout::Location;

/// A thread, and the number of one of its steps.
pub type Position = (usize, usize);

#[derive(Clone)]
pub struct Run {
    pub steps: Rc<Vec<RunStep>>,
    /// Where the thread stands after them.
    pub at: Point,
    /// Set if the read there takes none of this many writes that came first.
    pub passed_over: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct RunStep {
    pub from: Point,
    pub reply: Reply,
    pub source: Source,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// The step does not read.
    Nothing,
    /// The read has no event.
    Dropped,
    Guessed,
    Initial(Location),
    Write(Position),
}

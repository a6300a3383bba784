//! A fault, in the source's own terms.

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultKind {
    /// Also `abort` and its like.
    Assertion,
    Race,
    UseAfterFree,
    DoubleFree,
    InvalidFree,
    InvalidAccess,
    Uninitialised,
    Deadlock,
    /// Of a lock, a barrier or a thread's handle.
    Misuse,
    UndefinedBehaviour,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fault {
    pub kind: FaultKind,
    pub message: String,
    /// The function of each thread in the trace, by its number.
    pub threads: std::collections::BTreeMap<usize, String>,
    /// The steps that lead to the fault. They count from 1.
    pub trace: Vec<TraceStep>,
}

/// Without debug information there is only the function.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Source {
    pub file: Option<String>,
    pub line: Option<u32>,
    pub function: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct TraceStep {
    pub step: usize,
    pub thread: usize,
    #[serde(flatten)]
    pub source: Source,
    pub action: &'static str,
    pub ordering: Option<&'static str>,
    pub variable: Option<String>,
    pub read: Option<String>,
    pub written: Option<String>,
    /// The step that it reads from or waits for. 0 is the initial value.
    pub from: Option<usize>,
    /// The step whose write comes just before its own in coherence order.
    pub overwrites: Option<usize>,
    /// The thread that it spawns or joins.
    pub other_thread: Option<usize>,
    pub text: String,
    pub at_fault: bool,
}

impl FaultKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Assertion => "failed assertion",
            Self::Race => "data race",
            Self::UseAfterFree => "use after free",
            Self::DoubleFree => "double free",
            Self::InvalidFree => "invalid free",
            Self::InvalidAccess => "invalid access",
            Self::Uninitialised => "uninitialised read",
            Self::Deadlock => "deadlock",
            Self::Misuse => "misuse of the thread library",
            Self::UndefinedBehaviour => "undefined behaviour",
        }
    }

    /// Whether C gives the program no meaning after it.
    pub fn is_undefined(self) -> bool {
        !matches!(self, Self::Assertion | Self::Deadlock)
    }
}

impl Serialize for FaultKind {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

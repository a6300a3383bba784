//! Format 1: the passes `slf`, `llf`, `dse` and `licm`, more trusting facts, and a simpler lowering.

mod pairing;
mod replay;
mod trust;

pub(super) use replay::Replay;
pub(super) use trust::Trust;

//! The barriers that are saved, and those that must not be.

use crate::machine::{LSE, POWER_BE, POWER_LE};
use crate::ordering::assert_outlines;

#[test]
fn on_armv8() {
    assert_outlines("savings.ll", "armv8", LSE, "");
}

#[test]
fn on_power() {
    assert_outlines("savings.ll", "power", POWER_LE, "");
    assert_outlines("savings.ll", "power", POWER_BE, "");
}

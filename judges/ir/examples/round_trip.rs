//! Checks that LLVM reads each of the named modules back as it was, after lifting and printing.
//!
//!     cargo run -p seqopt-judges-ir --example round_trip CORPUS/*.ll

#[path = "../tests/round_trip/compare.rs"]
mod compare;

use std::collections::BTreeMap;
use std::process::ExitCode;

fn main() -> ExitCode {
    let mut status = ExitCode::SUCCESS;
    for path in std::env::args().skip(1) {
        let module =
            std::fs::read(&path).map_err(|error| error.to_string()).and_then(|bytes| compare::load(&path, bytes));
        let result = match module {
            Ok(module) => compare::round_trip(&module),
            Err(complaint) => compare::RoundTrip { differences: vec![complaint], ..Default::default() },
        };
        println!(
            "{path}: {} symbols the same, {} unknown, {} different",
            result.same,
            result.unknown.len(),
            result.differences.len()
        );
        let mut causes = BTreeMap::<&str, usize>::new();
        result.unknown.iter().for_each(|(_, what)| *causes.entry(what).or_default() += 1);
        causes.iter().for_each(|(what, count)| println!("  {count} with {what}"));
        for difference in result.differences.iter().take(5) {
            println!("  {difference}");
            status = ExitCode::FAILURE;
        }
    }
    status
}

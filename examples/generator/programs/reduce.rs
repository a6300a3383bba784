//! Shrinks a program while it stays valid and keeps its finding.

use anyhow::Result;

use super::judge::{Finding, Judge};
use super::referee;
use super::syntax::{Action, Block, Program, Statement};

pub fn reduce(judge: &mut Judge, mut program: Program, finding: &Finding) -> Result<Program> {
    let remove: fn(Statement) -> Block = |_| Vec::new();
    // Each try costs a build, so long runs of statements go first.
    for (length, shrink) in [(12, remove), (4, remove), (1, remove), (1, unwrap), (1, remove)] {
        for run in ids(&program).chunks(length) {
            let mut smaller = program.clone();
            smaller.rewrite(&|statement| if run.contains(&statement.id) { shrink(statement) } else { vec![statement] });
            if ids(&smaller) != ids(&program) && referee::faults(&smaller).is_empty() {
                let verdict = judge.judge(std::slice::from_ref(&smaller))?;
                if verdict.findings.iter().any(|found| found.blame == finding.blame) {
                    program = smaller;
                }
            }
        }
    }
    Ok(program)
}

fn ids(program: &Program) -> Vec<usize> {
    program.functions.iter().flat_map(|function| function.statements()).map(|statement| statement.id).collect()
}

/// The statements inside it, unless one may be a `break` that needs it.
fn unwrap(statement: Statement) -> Block {
    fn leaves(statement: &Statement) -> bool {
        matches!(statement.action, Action::Leave(_)) || statement.blocks.iter().flatten().any(leaves)
    }
    let is_needed = matches!(statement.action, Action::Loop(_)) && leaves(&statement);
    if statement.blocks.is_empty() || is_needed { vec![statement] } else { statement.blocks.concat() }
}

//! Runs an SMT-LIB solver as a subprocess, under a hard time limit.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use rustc_hash::FxHashSet;
use seqopt_cleanup::children;
use seqopt_cleanup::temporary::{self, Folder};
use seqopt_judges_ir::BinaryOp;

use super::term::Kind;
use super::{Assignment, FALSE, Term};
use crate::limit::{Limit, OUT_OF_WORK};

/// How much of Z3's own count of resources is one unit of work.
const RESOURCES_PER_UNIT: u64 = 500;

pub enum Answer {
    Satisfiable(Assignment),
    Unsatisfiable,
    TimedOut,
    /// The solver gave up, crashed or made no sense.
    Failed(String),
}

/// The solver could not be started, or its files could not be written.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct SolverError(io::Error);

pub fn solve(program: &Path, formula: Term, limit: Limit) -> Result<Answer, SolverError> {
    if formula == FALSE {
        return Ok(Answer::Unsatisfiable);
    }
    let terms = formula.cone(|_| false);
    let unknowns: Vec<Term> = terms.iter().copied().filter(|term| matches!(term.kind(), Kind::Unknown(_))).collect();
    let Some(output) = run(program, &terms, &unknowns, limit).map_err(SolverError)? else {
        return Ok(Answer::TimedOut);
    };
    let (first_line, rest) = output.split_once('\n').unwrap_or((&output, ""));
    Ok(match first_line.trim() {
        "unsat" => Answer::Unsatisfiable,
        "timeout" => Answer::TimedOut,
        "sat" => {
            let mut assignment = Assignment::new(unknowns.into_iter().zip(values(rest)));
            if assignment.holds(formula) {
                Answer::Satisfiable(assignment)
            } else {
                Answer::Failed("the solver's model does not satisfy the query".to_owned())
            }
        }
        answer if limit.work.is_some() && (answer == "unknown" || answer.contains("resource limit")) => {
            Answer::Failed(format!("the solver answered \"unknown\", as when it has {OUT_OF_WORK}"))
        }
        "" => Answer::Failed("the solver ended without an answer".to_owned()),
        other => Answer::Failed(format!("the solver answered {other:?}")),
    })
}

/// What the solver printed, or None if time ran out.
fn run(program: &Path, terms: &[Term], unknowns: &[Term], limit: Limit) -> io::Result<Option<String>> {
    let folder = Folder::new()?;
    let blame_folder = |error| temporary::blame(folder.path(), error);
    let (query, reply) = (folder.path().join("query.smt2"), folder.path().join("reply"));
    File::create(&query)
        .and_then(|file| write_query(&mut BufWriter::new(file), terms, unknowns, limit.work))
        .map_err(blame_folder)?;
    let mut command = Command::new(program);
    command.arg(query).stdin(Stdio::null()).stdout(File::create(&reply).map_err(blame_folder)?).stderr(Stdio::null());
    let cannot_run = |error| io::Error::other(format!("{}: cannot run the solver: {error}", program.display()));
    if children::run_until(&mut command, limit.deadline).map_err(cannot_run)?.is_none() {
        return Ok(None);
    }
    let reply = fs::read(reply).map_err(blame_folder)?;
    if !reply.ends_with(b"\n") {
        temporary::ensure_room(folder.path(), "")?;
    }
    Ok(Some(String::from_utf8_lossy(&reply).into_owned()))
}

/// The last of `terms` is the formula.
fn write_query(out: &mut impl Write, terms: &[Term], unknowns: &[Term], work: Option<u64>) -> io::Result<()> {
    if let Some(work) = work {
        writeln!(out, "(set-option :rlimit {})", work.saturating_mul(RESOURCES_PER_UNIT).min(u32::MAX.into()))?;
    }
    writeln!(out, "(set-option :produce-models true)\n(set-logic QF_UFBV)")?;
    let mut declared = FxHashSet::default();
    for unknown in unknowns {
        let node = unknown.with_node(Clone::clone);
        if declared.insert(node.kind) {
            let operands: Vec<_> = node.operands.iter().map(|operand| sort(operand.width())).collect();
            writeln!(out, "(declare-fun {} ({}) {})", operator(*unknown), operands.join(" "), sort(node.width))?;
        }
        writeln!(out, "(declare-fun v{} () {})", unknown.index(), sort(node.width))?;
    }
    writeln!(out, "(assert")?;
    for &term in terms {
        let operands: String =
            term.with_node(|node| node.operands.iter().map(|x| format!(" t{}", x.index())).collect());
        let body = if operands.is_empty() { operator(term) } else { format!("({}{operands})", operator(term)) };
        writeln!(out, "(let ((t{} {body}))", term.index())?;
    }
    write!(out, "(and true t{}", terms[terms.len() - 1].index())?;
    unknowns.iter().try_for_each(|unknown| write!(out, " (= v{0} t{0})", unknown.index()))?;
    writeln!(out, "{}\n(check-sat)", ")".repeat(terms.len() + 2))?;
    if !unknowns.is_empty() {
        let names: Vec<_> = unknowns.iter().map(|unknown| format!("v{}", unknown.index())).collect();
        writeln!(out, "(get-value ({}))", names.join(" "))?;
    }
    out.flush()
}

fn sort(width: u32) -> String {
    if width == 0 { "Bool".to_owned() } else { format!("(_ BitVec {width})") }
}

fn operator(term: Term) -> String {
    let width = term.width();
    let name = match term.kind() {
        Kind::Constant(value) if width == 0 => return (value != 0).to_string(),
        Kind::Constant(value) => return format!("(_ bv{value} {width})"),
        Kind::Unknown(number) => return format!("f{number}"),
        Kind::Extract(low) => return format!("(_ extract {} {low})", low + width - 1),
        Kind::SignExtend => return format!("(_ sign_extend {})", width - term.with_node(|x| x.operands[0]).width()),
        Kind::Not => "not",
        Kind::And => "and",
        Kind::Ite => "ite",
        Kind::Equal => "=",
        Kind::Below => "bvult",
        Kind::Concat => "concat",
        Kind::Binary(BinaryOp::Add) => "bvadd",
        Kind::Binary(BinaryOp::Sub) => "bvsub",
        Kind::Binary(BinaryOp::Mul) => "bvmul",
        Kind::Binary(BinaryOp::UDiv) => "bvudiv",
        Kind::Binary(BinaryOp::SDiv) => "bvsdiv",
        Kind::Binary(BinaryOp::URem) => "bvurem",
        Kind::Binary(BinaryOp::SRem) => "bvsrem",
        Kind::Binary(BinaryOp::Shl) => "bvshl",
        Kind::Binary(BinaryOp::LShr) => "bvlshr",
        Kind::Binary(BinaryOp::AShr) => "bvashr",
        Kind::Binary(BinaryOp::And) => "bvand",
        Kind::Binary(BinaryOp::Or) => "bvor",
        Kind::Binary(BinaryOp::Xor) => "bvxor",
    };
    name.to_owned()
}

/// The literals in a reply to `get-value`, in order.
fn values(reply: &str) -> impl Iterator<Item = u128> {
    reply.split(|c: char| c.is_whitespace() || c == '(' || c == ')').filter_map(|word| {
        let in_radix = |prefix, radix| u128::from_str_radix(word.strip_prefix(prefix)?, radix).ok();
        let truth = word.parse::<bool>().ok().map(u128::from);
        truth.or_else(|| in_radix("#x", 16)).or_else(|| in_radix("#b", 2)).or_else(|| in_radix("bv", 10))
    })
}

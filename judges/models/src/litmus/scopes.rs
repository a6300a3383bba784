//! Parses the placing of threads: `(sys (gpu (cta P0 P1) (cta P2)))`.

use std::collections::BTreeMap;

use super::SyntaxError;
use super::lexer::{self, Tokens};
use crate::memory::Placement;
use crate::memory::scopes::Scope;

/// Parses a placement on its own, for this many threads.
pub fn parse_placement(text: &str, threads: usize) -> Result<Placement, SyntaxError> {
    let mut tokens = lexer::fragment(text)?;
    let placement = tokens.placement(threads)?;
    if tokens.eat("") { Ok(placement) } else { Err(tokens.expected("the end of the scopes")) }
}

#[derive(Default)]
struct Tree {
    homes: BTreeMap<usize, (usize, usize)>,
    groups: usize,
}

impl Tree {
    fn new_group(&mut self) -> usize {
        self.groups += 1;
        self.groups
    }
}

impl Tokens<'_> {
    /// A thread that is in no cta has one to itself, and a cta that is in no gpu likewise.
    pub fn placement(&mut self, threads: usize) -> Result<Placement, SyntaxError> {
        let (at, mut tree) = (self.peek().at, Tree::default());
        self.group(threads, None, None, &mut tree)?;
        while self.peek().text == "(" {
            self.group(threads, None, None, &mut tree)?;
        }
        match (0..threads).find(|thread| !tree.homes.contains_key(thread)) {
            Some(missing) => Err(at.error(format!("the scopes leave out `P{missing}`"))),
            None => Ok(Placement { homes: tree.homes.into_values().collect() }),
        }
    }

    fn group(
        &mut self,
        threads: usize,
        outer: Option<Scope>,
        gpu: Option<usize>,
        tree: &mut Tree,
    ) -> Result<(), SyntaxError> {
        self.expect("(")?;
        let scope = match self.peek().text {
            "sys" | "system" if outer.is_none() => Scope::System,
            "gpu" | "device" if matches!(outer, None | Some(Scope::System)) => Scope::Gpu,
            "cta" | "work_group" if outer != Some(Scope::Cta) => Scope::Cta,
            _ => return Err(self.expected("`sys`, `gpu` or `cta`, each inside the one before")),
        };
        self.take();
        let gpu = gpu.or_else(|| (scope != Scope::System).then(|| tree.new_group()));
        let cta = (scope == Scope::Cta).then(|| tree.new_group());
        while !self.eat(")") {
            if self.peek().text == "(" {
                self.group(threads, Some(scope), gpu, tree)?;
                continue;
            }
            let name = self.peek();
            let thread =
                name.text.strip_prefix('P').unwrap_or(name.text).parse().ok().filter(|&thread| thread < threads);
            let thread = thread.ok_or_else(|| self.expected("one of the threads, `(` or `)`"))?;
            let home = (cta.unwrap_or_else(|| tree.new_group()), gpu.unwrap_or_else(|| tree.new_group()));
            if tree.homes.insert(thread, home).is_some() {
                return Err(name.at.error(format!("`{}` is placed twice", name.text)));
            }
            self.take();
        }
        Ok(())
    }
}

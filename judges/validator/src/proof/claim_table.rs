//! What the accesses of both functions claim by their type tags and alias scopes.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use seqopt_judges_ir::InstId;

use super::Code;
use super::roles::Role;
use super::{SOURCE, TARGET};
use crate::claims::{Claims, Scope};
use crate::smt::{FALSE, Kind, Term};

/// Equal claims of either function have one number. The default claims nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClaimsId(u32);

struct Entry {
    claims: Claims,
    /// The single statements that it makes, each of which may be false. Weaker claims make fewer.
    statements: Vec<(u32, bool)>,
}

#[derive(Default)]
pub struct ClaimTable {
    entries: Vec<Entry>,
    pub of: [SecondaryMap<InstId, ClaimsId>; 2],
    /// The scopes that start anew in some loop. Two accesses in one of those need not be in the same turn of it.
    recurring: FxHashSet<Scope>,
    /// Those of them that rule something out in the target.
    counted: FxHashSet<Scope>,
    /// The claims of each write that a `writer` names.
    pub writers: FxHashMap<Term, ClaimsId>,
    spoilt: FxHashMap<(Term, ClaimsId), Term>,
}

impl ClaimTable {
    /// Fails if a scope may last longer in the target.
    pub fn new(code: &[Code; 2]) -> Result<Self, String> {
        let mut claim_table = Self::default();
        let (mut ids, mut statements) = (FxHashMap::default(), FxHashMap::default());
        let mut number = |claims: &Claims, entries: &mut Vec<Entry>| {
            *ids.entry(claims.clone()).or_insert_with(|| {
                let types = claims
                    .tag
                    .iter()
                    .flat_map(|tag| &tag.path[..tag.path.len() - 1])
                    .map(|step| (format!("{step:?}"), true));
                let scopes =
                    claims.scopes.chunk_by(|a, b| a.domain == b.domain).map(|scopes| (format!("{scopes:?}"), false));
                let outside = claims.outside.iter().map(|scope| (format!("outside {scope:?}"), false));
                let numbered = types.chain(scopes).chain(outside).map(|(text, is_type)| {
                    let next = statements.len() as u32;
                    (*statements.entry(text).or_insert(next), is_type)
                });
                entries.push(Entry { claims: claims.clone(), statements: numbered.collect() });
                ClaimsId(entries.len() as u32 - 1)
            })
        };
        number(&Claims::default(), &mut claim_table.entries);
        // For each scope: how deep in loops it is declared, and how deep each of its two kinds of use lies.
        let mut depths = [(); 2].map(|()| FxHashMap::<&Scope, [Option<u32>; 3]>::default());
        for (side, code) in code.iter().enumerate() {
            for inst in code.subject.body.insts() {
                let claims = &code.subject.details[inst].claims;
                claim_table.of[side][inst] = number(claims, &mut claim_table.entries);
                let depth = Some(code.flow.blocks[code.subject.body.block_of(inst)].depth);
                let kind = usize::from(code.roles[inst] != Role::Remark);
                for (scope, kind) in
                    claims.scopes.iter().map(|it| (it, kind)).chain(claims.outside.iter().map(|it| (it, 2)))
                {
                    let known = &mut depths[side].entry(scope).or_default()[kind];
                    *known = depth.max(*known);
                }
            }
        }
        for (&scope, &[declared, ..]) in depths.iter().flatten() {
            claim_table.recurring.extend(declared.is_some_and(|depth| depth > 0).then(|| scope.clone()));
        }
        for (scope, &[declared, inside, outside]) in &depths[TARGET] {
            let old = depths[SOURCE].get(scope).and_then(|depths| depths[0]);
            let [before, after] = code.each_ref().map(|code| {
                let declares = |&inst: &InstId| {
                    code.roles[inst] == Role::Remark && code.subject.details[inst].claims.scopes.contains(scope)
                };
                old.map_or(0, |_| code.subject.body.insts().filter(declares).count())
            });
            if inside.is_none() || outside.is_none() {
                continue;
            }
            claim_table.counted.extend(claim_table.recurring.get(*scope).cloned());
            if after != before || declared < old.min(inside.max(outside)) {
                return Err("the target does not declare an alias scope just where the source does".to_owned());
            }
        }
        Ok(claim_table)
    }

    pub fn claims(&self, id: ClaimsId) -> &Claims {
        &self.entries[id.0 as usize].claims
    }

    pub fn has_tags(&self) -> bool {
        self.entries.iter().any(|entry| entry.claims.tag.is_some())
    }

    pub fn is_counted(&self, scope: &Scope) -> bool {
        self.counted.contains(scope)
    }

    pub fn statement_count(&self, id: ClaimsId) -> usize {
        self.entries[id.0 as usize].statements.len()
    }

    /// Whether `weak` states nothing that `strong` does not.
    pub fn implies(&self, strong: ClaimsId, weak: ClaimsId) -> bool {
        let [strong, weak] = [strong, weak].map(|id| &self.entries[id.0 as usize]);
        weak.statements.iter().all(|it| strong.statements.contains(it))
            && weak.claims.others.iter().all(|it| strong.claims.others.contains(it))
    }

    /// Whether some load could rule out a write with these claims.
    pub fn may_be_ruled_out(&self, write: ClaimsId) -> bool {
        let claims = self.claims(write);
        claims.tag.as_ref().is_some_and(|tag| tag.path.len() > 1)
            || !claims.scopes.is_empty()
            || !claims.outside.is_empty()
    }

    /// Whether a load gives poison if it reads what the write has left.
    pub fn rules_out(&self, load: ClaimsId, write: ClaimsId) -> bool {
        let (load, write, lasts) =
            (self.claims(load), self.claims(write), |scope: &Scope| !self.recurring.contains(scope));
        load.tag.as_ref().zip(write.tag.as_ref()).is_some_and(|(load, write)| load.is_apart(write))
            || load.is_avoided_by(write, lasts)
            || write.is_avoided_by(load, lasts)
    }

    /// Whether a load's claims are false of what `writer` has left.
    pub fn spoils(&mut self, load: ClaimsId, writer: Term) -> Term {
        if self.entries[load.0 as usize].statements.is_empty() {
            return FALSE;
        }
        let mut pending = vec![writer];
        while let Some(&writer) = pending.last() {
            let answer = match writer.parts(Kind::Ite) {
                _ if let Some(&known) = self.spoilt.get(&(writer, load)) => known,
                Some([condition, a, b]) => match [a, b].map(|arm| self.spoilt.get(&(arm, load)).copied()) {
                    [Some(a), Some(b)] => condition.pick(a, b),
                    _ => {
                        pending.extend([a, b]);
                        continue;
                    }
                },
                None => self.contradicts(load, writer),
            };
            self.spoilt.insert((writer, load), answer);
            pending.pop();
        }
        self.spoilt[&(writer, load)]
    }

    fn contradicts(&self, load: ClaimsId, writer: Term) -> Term {
        let entry = &self.entries[load.0 as usize];
        let fits = self.writers.get(&writer).is_some_and(|&write| {
            !entry
                .claims
                .tag
                .as_ref()
                .zip(self.claims(write).tag.as_ref())
                .is_some_and(|(load, write)| load.is_apart(write))
        });
        let open = entry.statements.iter().rev().filter(|(_, is_type)| !(fits && *is_type));
        Term::any(open.map(|&(statement, _)| Term::unknown("false claim", &[writer, Term::constant(statement, 32)], 0)))
    }
}

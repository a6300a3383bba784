//! Reads the claims of accesses from a printed function, in names that mean the same in either module.

use super::canonical::{Canonical, Locals, MODELLED_METADATA};
use super::outline::Outline;
use super::syntax::{self, is_numbered};
use crate::claims::{Claims, Scope, Tag};

/// These promise nothing to a reader of the IR, or are judged elsewhere.
const HINTS: &[&str] =
    &["!nontemporal", "!seqopt.strong", "!llvm.loop", "!nosanitize", "!heapallocsite", "!inline_history"];

const DECLARATION: &str = "@llvm.experimental.noalias.scope.decl(metadata ";

/// The node that a declaration of scopes declares.
pub fn declared_scopes(line: &str) -> Option<&str> {
    syntax::tokens(line.split_once(DECLARATION)?.1).next()
}

pub fn scope_lists(line: &str) -> impl Iterator<Item = &str> {
    let attachments = syntax::split_attachments(line).1.into_iter();
    attachments.filter(|(kind, _)| ["!alias.scope", "!noalias"].contains(kind)).map(|(_, node)| node)
}

pub fn claims<'a>(line: &str, outline: &Outline<'a>, canonical: &mut Canonical<'a, '_>) -> Claims {
    let mut claims = Claims::default();
    let declared = declared_scopes(line).map(|node| ("!alias.scope", node));
    for (kind, node) in syntax::split_attachments(line).1.into_iter().chain(declared) {
        let known = match kind {
            "!tbaa" => tag(node, outline, canonical).map(|tag| claims.tag = Some(tag)),
            "!alias.scope" => scopes(node, outline, canonical).map(|scopes| claims.scopes = scopes),
            "!noalias" => scopes(node, outline, canonical).map(|scopes| claims.outside = scopes),
            _ => (HINTS.contains(&kind) || MODELLED_METADATA.contains(&kind)).then_some(()),
        };
        if known.is_none() {
            claims.others.push(format!("{kind} {}", canonical.text(node, Locals::Blank)));
        }
    }
    claims
}

fn operands<'a>(node: &str, outline: &Outline<'a>) -> Option<Vec<&'a str>> {
    let definition = outline.definitions.get(node)?.trim_start_matches("distinct ");
    Some(syntax::split(definition.strip_prefix("!{")?.strip_suffix('}')?, ","))
}

fn number(operand: &str) -> Option<u64> {
    operand.strip_prefix("i64 ")?.parse().ok()
}

/// Only the struct-path format that clang emits by default.
fn tag<'a>(node: &str, outline: &Outline<'a>, canonical: &mut Canonical<'a, '_>) -> Option<Tag<usize>> {
    let [base, access, offset] = operands(node, outline)?[..] else { return None };
    let fields = |ty: &'a str| {
        let operands = operands(ty, outline)?;
        let (_, fields) = operands.split_first().filter(|(name, _)| name.starts_with("!\""))?;
        fields.chunks(2).map(|field| Some((field.get(1).map_or(Some(0), |it| number(it))?, field[0]))).collect()
    };
    let Tag { path, access } = Tag::new(base, access, number(offset)?, fields)?;
    let path = path.into_iter().map(|(ty, offset)| (canonical.contents(ty), offset)).collect();
    Some(Tag { path, access: canonical.contents(access) })
}

fn scopes<'a>(node: &str, outline: &Outline<'a>, canonical: &mut Canonical<'a, '_>) -> Option<Vec<Scope>> {
    let scope = |scope: &str| {
        let domain = *operands(scope, outline)?.get(1).filter(|domain| is_numbered(domain, '!'))?;
        Some(Scope { name: canonical.text(scope, Locals::Blank), domain: canonical.text(domain, Locals::Blank) })
    };
    let mut scopes: Vec<Scope> = operands(node, outline)?.into_iter().map(scope).collect::<Option<_>>()?;
    scopes.sort();
    Some(scopes)
}

/// The place in the source that `watch` has noted on an instruction, in place of its debug info.
pub fn noted_location(line: &str, outline: &Outline) -> Option<String> {
    let node = syntax::tokens(line.split_once(", !annotation ")?.1).next()?;
    let note =
        operands(node, outline)?.into_iter().find_map(|operand| operand.strip_prefix("!\"at ")?.strip_suffix('"'))?;
    Some(note.to_owned())
}

//! Compares what two modules say of a symbol, apart from a function's body.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use seqopt_judges_ir::*;

use crate::subject::{certain_alignment, is_sectioned};

#[derive(Clone, Copy)]
pub enum Named<'a> {
    Variable(&'a Global),
    Alias(&'a Alias),
    Function(&'a Function),
}

impl<'a> Named<'a> {
    pub fn all(module: &'a Module) -> impl Iterator<Item = Self> {
        let data = module.globals.values().map(Self::Variable).chain(module.aliases.values().map(Self::Alias));
        data.chain(module.functions.values().map(Self::Function))
    }

    pub fn symbol(self) -> &'a Symbol {
        match self {
            Self::Variable(Global { symbol, .. })
            | Self::Alias(Alias { symbol, .. })
            | Self::Function(Function { symbol, .. }) => symbol,
        }
    }

    pub fn unknown(self) -> Option<&'a Unknown> {
        match self {
            Self::Variable(global) => global.initializer.unknown(),
            Self::Alias(alias) => alias.target.unknown(),
            Self::Function(function) => function.body.unknown(),
        }
    }

    /// The constant that its definition consists of.
    fn contents(self) -> Option<ConstId> {
        match self {
            Self::Variable(global) => global.initializer.as_written().copied(),
            Self::Alias(alias) => alias.target.as_written().copied(),
            Self::Function(function) => function.personality,
        }
    }

    /// All but its name, its linkage, its alignment and a function's body. None if it cannot be compared.
    pub fn digest(self, module: &Module) -> Option<Digest> {
        let own = match self {
            Self::Variable(it) => {
                Digest::of(("variable", it.ty, it.constant, it.externally_initialized, &it.attributes))
            }
            Self::Alias(it) => Digest::of(("alias", it.ty)),
            Self::Function(it) => Digest::of(("function", it.signature, it.convention, &it.attributes)),
        };
        let unknown = self.unknown().map_or(Some(Digest::ZERO), |unknown| unknown.digest)?;
        Mentions::of(module, self.contents()).unknowns.iter().all(|it| it.digest.is_some()).then_some(())?;
        Some(Digest::of((own, unknown, self.contents().map(|id| module.constants[id].digest))))
    }
}

/// What has changed of the way in which a symbol is linked, if anything that another module could notice.
pub fn relinking(old: &Symbol, new: &Symbol) -> Option<&'static str> {
    let comdat = |symbol: &Symbol| {
        symbol.comdat.clone().map(|(name, kind)| (Some(name).filter(|it| it.text() != symbol.name), kind))
    };
    let is_mergeable = |symbol: &Symbol| symbol.unnamed_address == UnnamedAddress::Everywhere;
    let changes = [
        (old.linkage != new.linkage && !(old.is_local() && new.is_local()), "linkage"),
        (
            old.binding != new.binding || old.visibility != new.visibility || old.dll_storage != new.dll_storage,
            "visibility",
        ),
        (!old.is_local() && is_mergeable(new) && !is_mergeable(old), "`unnamed_addr`"),
        (old.thread_local != new.thread_local, "`thread_local`"),
        (old.address_space != new.address_space, "address space"),
        (old.section != new.section, "section"),
        (comdat(old) != comdat(new), "comdat"),
    ];
    changes.into_iter().find(|&(changed, _)| changed).map(|(_, part)| part)
}

/// The symbols and the unknown things in some constants. What a symbol holds is not looked into.
#[derive(Default)]
pub struct Mentions<'a> {
    pub symbols: BTreeSet<&'a str>,
    pub unknowns: Vec<&'a Unknown>,
    /// The constants with an `inrange`.
    pub ranged: Vec<Digest>,
}

impl<'a> Mentions<'a> {
    fn of(module: &'a Module, constants: impl IntoIterator<Item = ConstId>) -> Self {
        let (mut mentions, mut seen) = (Self::default(), FxHashSet::default());
        let mut pending: Vec<ConstId> = constants.into_iter().filter(|&id| seen.insert(id)).collect();
        while let Some(id) = pending.pop() {
            let symbol = match &module.constants[id].kind {
                ConstantKind::Global(global) => &module.globals[*global].symbol,
                ConstantKind::Alias(alias) => &module.aliases[*alias].symbol,
                ConstantKind::Function(function) | ConstantKind::BlockAddress(function, _) => {
                    &module.functions[*function].symbol
                }
                kind => {
                    match kind {
                        ConstantKind::Unknown(unknown) => mentions.unknowns.push(unknown),
                        ConstantKind::Expression(op) if let Op::Gep { in_range: Some(range), .. } = **op => {
                            // The same bytes may be spelt by other indices.
                            let bytes = |it: Offset| Digest::of((module.constants[it.base].digest, it.bytes, range));
                            mentions.ranged.push(module.offset(id).map_or(module.constants[id].digest, bytes));
                        }
                        _ => {}
                    }
                    pending.extend(module.parts(id).into_iter().filter(|&part| seen.insert(part)));
                    continue;
                }
            };
            mentions.symbols.insert(&symbol.spelling);
        }
        mentions
    }

    /// Those of a function, with its unknown instructions.
    pub fn in_function(module: &'a Module, function: &'a Function) -> Self {
        let body = function.body.as_written();
        let ops = || body.into_iter().flat_map(|body| body.insts().map(move |inst| &body[inst].op));
        let constant = |operand| if let Value::Constant(id) = operand { Some(id) } else { None };
        let mut mentions =
            Self::of(module, ops().flat_map(Op::operands).filter_map(constant).chain(function.personality));
        mentions.unknowns.extend(function.body.unknown());
        for mut op in ops() {
            if let Op::Unknown(unknown) = op {
                mentions.unknowns.push(&unknown.unknown);
                op = &unknown.rest;
            }
            if let Some(&Call { callee: Callee::Direct(callee), .. }) = op.call() {
                mentions.symbols.insert(&module.functions[callee].symbol.spelling);
            }
        }
        mentions
    }
}

/// The symbols of a module, by their spelling.
pub struct SymbolTable<'a> {
    module: &'a Module,
    pub by_spelling: FxHashMap<&'a str, Named<'a>>,
}

impl<'a> SymbolTable<'a> {
    pub fn of(module: &'a Module) -> Self {
        Self {
            module,
            by_spelling: Named::all(module).map(|named| (named.symbol().spelling.as_str(), named)).collect(),
        }
    }

    /// The first thing in a function, or on a symbol that it names, that the lifter does not list.
    pub fn first_unknown(&self, mentions: &Mentions<'a>) -> Option<String> {
        let on_symbol = |name: &&str| Some(format!("{} on {name}", self.by_spelling[name].unknown()?.what));
        mentions
            .unknowns
            .first()
            .map(|unknown| unknown.what.clone())
            .or_else(|| mentions.symbols.iter().find_map(on_symbol))
    }
}

/// Compares the symbols of two modules, and remembers what it has found.
pub struct SymbolComparison<'a> {
    tables: [&'a SymbolTable<'a>; 2],
    alike: FxHashMap<&'a str, bool>,
    /// The variables and aliases that are defined alike, with all that they refer to.
    deeply_alike: FxHashSet<&'a str>,
}

impl<'a> SymbolComparison<'a> {
    pub fn new(tables: [&'a SymbolTable<'a>; 2]) -> Self {
        Self { tables, alike: FxHashMap::default(), deeply_alike: FxHashSet::default() }
    }

    fn both(&self, name: &str) -> Option<[Named<'a>; 2]> {
        let [old, new] = self.tables.map(|table| table.by_spelling.get(name).copied());
        Some([old?, new?])
    }

    /// Whether both modules have the symbol, and say the same of it. A function's body gets its own verdict.
    pub fn is_alike(&mut self, name: &'a str) -> bool {
        let (Some([old, new]), [source, target]) = (self.both(name), self.tables) else { return false };
        *self.alike.entry(name).or_insert_with(|| {
            let is_aligned = match (old, new) {
                // A pass may raise the alignment of a variable that it lays out.
                (Named::Variable(old), Named::Variable(new))
                    if old.symbol.binding == Binding::Exact && !is_sectioned(old) =>
                {
                    certain_alignment(old) <= certain_alignment(new)
                }
                _ => old.symbol().align == new.symbol().align,
            };
            is_aligned
                && relinking(old.symbol(), new.symbol()).is_none()
                && old.digest(source.module).is_some_and(|digest| Some(digest) == new.digest(target.module))
        })
    }

    /// A symbol whose change neither the model nor another verdict covers, among `symbols` and what their contents name.
    pub fn changed(&mut self, symbols: &BTreeSet<&'a str>) -> Option<&'a str> {
        let mut pending: Vec<(&str, bool)> = symbols.iter().map(|&name| (name, true)).collect();
        let mut seen = FxHashSet::default();
        while let Some((name, direct)) = pending.pop() {
            match self.both(name) {
                None => {}
                Some([Named::Function(old), Named::Function(new)]) => {
                    // The model compares a callee's attributes, but only where it is called by name.
                    let is_covered = match [old, new].map(|function| function.body.as_written().is_some()) {
                        [true, true] => old.symbol.binding == new.symbol.binding,
                        [true, false] => true,
                        [false, _] => old.symbol.binding == new.symbol.binding && (direct || self.is_alike(name)),
                    };
                    if !is_covered {
                        return Some(name);
                    }
                }
                Some(_) if self.deeply_alike.contains(name) || !seen.insert(name) => {}
                Some(_) if !self.is_alike(name) => return Some(name),
                Some([old, _]) => {
                    pending.extend(
                        Mentions::of(self.tables[0].module, old.contents()).symbols.into_iter().map(|it| (it, false)),
                    );
                }
            }
        }
        self.deeply_alike.extend(seen);
        None
    }

    /// The variables and aliases that the linker or another module sees, and that have changed or gone, be it in what they refer to. Among them are
    /// the lists of constructors, which may also have come.
    pub fn changed_exports(&mut self) -> Vec<&'a Symbol> {
        let [source, target] =
            self.tables.map(|table| Named::all(table.module).filter(|it| !matches!(it, Named::Function(_))));
        let added = target
            .map(Named::symbol)
            .filter(|it| it.linkage == Linkage::Appending && self.both(&it.spelling).is_none());
        let mut changed: Vec<_> = added.collect();
        for symbol in source.filter(|it| it.contents().is_some() && !it.symbol().is_local()).map(Named::symbol) {
            let may_go =
                matches!(symbol.linkage, Linkage::LinkOnce | Linkage::LinkOnceOdr | Linkage::AvailableExternally);
            let is_changed = match self.both(&symbol.spelling) {
                Some(_) => {
                    symbol.linkage != Linkage::AvailableExternally
                        && self.changed(&BTreeSet::from([symbol.spelling.as_str()])).is_some()
                }
                None => !may_go,
            };
            changed.extend(is_changed.then_some(symbol));
        }
        changed
    }
}

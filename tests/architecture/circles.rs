//! Finds the circles among sibling modules. What a module's descendants import counts as its own.

use std::collections::{BTreeMap, BTreeSet};

use crate::modules::{Crate, Named, Path};

/// For each module, the siblings that it imports, each with one mention that shows it.
type Imports = BTreeMap<Path, BTreeMap<Path, String>>;

fn imports(read: &Crate) -> Imports {
    let mut imports = Imports::new();
    for (from, module) in &read.modules {
        for mention in &module.mentions {
            let Some(Named::Module(to) | Named::ItemOf(to)) = read.resolve(from, mention) else { continue };
            // They part nowhere if one holds the other.
            if let Some(fork) = from.iter().zip(&to).position(|(one, other)| one != other) {
                let evidence = || format!("{} names {}", from.join("::"), mention.join("::"));
                imports.entry(from[..=fork].to_vec()).or_default().entry(to[..=fork].to_vec()).or_insert_with(evidence);
            }
        }
    }
    imports
}

fn reachable<'a>(imports: &'a Imports, start: &Path) -> BTreeSet<&'a Path> {
    let (mut found, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(module) = pending.pop() {
        for next in imports.get(module).into_iter().flat_map(BTreeMap::keys) {
            if found.insert(next) {
                pending.push(next);
            }
        }
    }
    found
}

/// One text for each set of modules that all reach each other, with the imports among them.
pub fn circles(read: &Crate) -> Vec<String> {
    let imports = imports(read);
    let circle_of = |module| -> Vec<&Path> {
        reachable(&imports, module).into_iter().filter(|other| reachable(&imports, other).contains(module)).collect()
    };
    let circles: BTreeSet<_> = imports.keys().map(circle_of).filter(|circle| !circle.is_empty()).collect();
    let describe = |circle: &Vec<&Path>| {
        let names: Vec<_> = circle.iter().map(|module| module.join("::")).collect();
        let within = circle.iter().flat_map(|&module| &imports[module]).filter(|(to, _)| circle.contains(to));
        within.fold(names.join(", "), |text, (_, evidence)| format!("{text}\n    {evidence}"))
    };
    circles.iter().map(describe).collect()
}

//! Reads a crate's modules, and finds the module that defines what a path names.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path as FilePath;

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Attribute, Expr, ExprLit, Item, ItemMod, Lit, Meta, UseTree, Visibility};

/// Its segments. That of a module starts below the crate's root.
pub type Path = Vec<String>;

#[derive(Default)]
pub struct Module {
    /// Every path in its code and its private `use` items.
    pub mentions: BTreeSet<Path>,
    defined: BTreeSet<String>,
    imported: BTreeMap<String, Path>,
    globs: Vec<Path>,
}

#[derive(Default)]
pub struct Crate {
    pub modules: BTreeMap<Path, Module>,
}

#[derive(Clone)]
pub enum Named {
    Module(Path),
    ItemOf(Path),
}

impl Crate {
    pub fn read(root: &FilePath) -> Self {
        let mut read = Self::default();
        let folder = root.parent().unwrap();
        read.add(Path::new(), &items_of(root), folder, folder);
        read
    }

    /// Its children's files lie in `folder`, and a `#[path]` starts from `base`.
    fn add(&mut self, path: Path, items: &[Item], folder: &FilePath, base: &FilePath) {
        let mut module = Module::default();
        for item in items {
            let Item::Mod(child) = item else {
                module.defined.extend(name_of(item));
                module.visit_item(item);
                continue;
            };
            if child.attrs.iter().any(is_for_tests) {
                continue;
            }
            let name = child.ident.to_string();
            let (path, inner) = ([&path[..], std::slice::from_ref(&name)].concat(), folder.join(&name));
            match (&child.content, stated_file(child), inner.with_extension("rs")) {
                (Some((_, items)), ..) => self.add(path, items, &inner, &inner),
                (_, Some(file), _) => {
                    let file = base.join(file);
                    self.add(path, &items_of(&file), file.parent().unwrap(), file.parent().unwrap());
                }
                (.., file) if file.exists() => self.add(path, &items_of(&file), &inner, folder),
                _ => self.add(path, &items_of(&inner.join("mod.rs")), &inner, &inner),
            }
        }
        self.modules.insert(path, module);
    }

    /// Follows re-exports. None for a local, or for what another crate defines.
    pub fn resolve(&self, from: &Path, path: &[String]) -> Option<Named> {
        self.follow(from, path, &mut Vec::new())
    }

    /// `open` has the look-ups that are under way, since globs may lead in a ring.
    fn follow(&self, from: &Path, path: &[String], open: &mut Vec<(Path, String)>) -> Option<Named> {
        path.iter().try_fold(Named::Module(from.clone()), |named, segment| match (named, segment.as_str()) {
            (item @ Named::ItemOf(_), _) | (item, "self") => Some(item),
            (_, "crate") => Some(Named::Module(Path::new())),
            (Named::Module(module), "super") => Some(Named::Module(module.split_last()?.1.to_vec())),
            (Named::Module(module), _) if open.contains(&(module.clone(), segment.clone())) => None,
            (Named::Module(module), _) => {
                open.push((module.clone(), segment.clone()));
                let found = self.look_up(&module, segment, open);
                open.pop();
                found
            }
        })
    }

    fn look_up(&self, path: &Path, name: &String, open: &mut Vec<(Path, String)>) -> Option<Named> {
        let (module, child) = (&self.modules[path], [&path[..], std::slice::from_ref(name)].concat());
        if self.modules.contains_key(&child) {
            Some(Named::Module(child))
        } else if module.defined.contains(name) {
            Some(Named::ItemOf(path.clone()))
        } else if let Some(import) = module.imported.get(name) {
            self.follow(path, import, open)
        } else {
            module.globs.iter().find_map(|glob| match self.follow(path, glob, open)? {
                Named::Module(source) => self.follow(&source, std::slice::from_ref(name), open),
                Named::ItemOf(_) => None,
            })
        }
    }
}

fn items_of(file: &FilePath) -> Vec<Item> {
    let text = fs::read_to_string(file).unwrap_or_else(|error| panic!("{}: {error}", file.display()));
    syn::parse_file(&text).unwrap_or_else(|error| panic!("{}: {error}", file.display())).items
}

fn is_for_tests(attribute: &Attribute) -> bool {
    matches!(&attribute.meta, Meta::List(list) if list.path.is_ident("cfg") && list.tokens.to_string() == "test")
}

fn stated_file(module: &ItemMod) -> Option<String> {
    let attribute = module.attrs.iter().find(|attribute| attribute.path().is_ident("path"))?;
    match &attribute.meta.require_name_value().ok()?.value {
        Expr::Lit(ExprLit { lit: Lit::Str(file), .. }) => Some(file.value()),
        _ => None,
    }
}

fn name_of(item: &Item) -> Option<String> {
    let name = match item {
        Item::Const(item) => &item.ident,
        Item::Enum(item) => &item.ident,
        Item::Fn(item) => &item.sig.ident,
        Item::Macro(item) => item.ident.as_ref()?,
        Item::Static(item) => &item.ident,
        Item::Struct(item) => &item.ident,
        Item::Trait(item) => &item.ident,
        Item::Type(item) => &item.ident,
        Item::Union(item) => &item.ident,
        _ => return None,
    };
    Some(name.to_string())
}

impl Module {
    /// A `pub use` only gives a thing one more name, so it counts once the module uses that name.
    fn import(&mut self, mut path: Path, tree: &UseTree, is_private: bool) {
        let (last, name) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.import(path, &step.tree, is_private);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|it| self.import(path.clone(), it, is_private));
            }
            UseTree::Name(plain) => (plain.ident.to_string(), Some(plain.ident.to_string())),
            UseTree::Rename(renamed) => (renamed.ident.to_string(), Some(renamed.rename.to_string())),
            UseTree::Glob(_) => ("self".to_owned(), None),
        };
        let name = if name.as_deref() == Some("self") { path.last().cloned() } else { name };
        path.push(last);
        self.mentions.extend(is_private.then(|| path.clone()));
        match name {
            Some(name) => drop(self.imported.insert(name, path)),
            None => self.globs.push(path),
        }
    }

    /// A macro's arguments have no syntax, so each run of names with `::` between them is taken for a path.
    fn scan(&mut self, tokens: TokenStream) {
        let (mut path, mut colons) = (Path::new(), 0);
        for token in tokens {
            match token {
                TokenTree::Punct(mark) if mark.as_char() == ':' => colons += 1,
                TokenTree::Ident(name) if std::mem::take(&mut colons) == 2 => path.push(name.to_string()),
                TokenTree::Ident(name) => self.note_long(std::mem::replace(&mut path, vec![name.to_string()])),
                TokenTree::Group(group) => self.scan(group.stream()),
                _ => self.note_long(std::mem::take(&mut path)),
            }
        }
        self.note_long(path);
    }

    fn note_long(&mut self, path: Path) {
        self.mentions.extend(Some(path).filter(|path| path.len() > 1));
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.import(Path::new(), &item.tree, matches!(item.vis, Visibility::Inherited));
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let segments: Path = path.segments.iter().map(|segment| segment.ident.to_string()).collect();
        // A lone name in lower case is most often a local.
        match &segments[..] {
            [name] if name.starts_with(char::is_uppercase) => drop(self.mentions.insert(segments)),
            _ => self.note_long(segments),
        }
        visit::visit_path(self, path);
    }

    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        if let Expr::Path(callee) = &*call.func {
            self.mentions.extend(callee.path.get_ident().map(|name| vec![name.to_string()]));
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_macro(&mut self, invocation: &syn::Macro) {
        self.scan(invocation.tokens.clone());
        visit::visit_macro(self, invocation);
    }

    /// `pub(in crate::a)` imports nothing.
    fn visit_visibility(&mut self, _: &Visibility) {}
}

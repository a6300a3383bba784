//! LLVM's own text of a module, less what the lifter may drop. It shares no code or list with the lifter.

use std::collections::{BTreeMap, HashMap};

use seqopt_llvm::text::Tokens;

const DROPPED_WORDS: &str = "alwaysinline cold hot inlinehint minsize nodivergencesource noimplicitfloat noinline nomerge \
    nonlazybind noprofile noredzone notail optdebug optforfuzzing optnone optsize skipprofile uwtable";
const DROPPED_KEYS: &str = "disable-tail-calls frame-pointer min-legal-vector-width no-inline-line-tables no-jump-tables \
    function-inline-cost-multiplier prefer-vector-width stack-protector-buffer-size tune-cpu";
const DROPPED_METADATA: &str = "dbg DIAssignID annotation callback heapallocsite inline_history nontemporal nosanitize prof \
    section_prefix srcloc type unpredictable";

fn lists(names: &str, name: &str) -> bool {
    names.split(' ').any(|listed| listed == name.trim_matches('"'))
}

fn tokens(text: &str) -> Vec<&str> {
    Tokens::new(text.as_bytes(), 0).spans().map(|span| &text[span]).collect()
}

struct Expander<'a> {
    /// What each `%type`, `#group` and `!node` stands for.
    definitions: &'a HashMap<String, Vec<&'a str>>,
    /// The nodes met so far, in order.
    nodes: Vec<String>,
    out: Vec<String>,
}

impl Expander<'_> {
    fn expand(&mut self, mut rest: &[&str]) {
        let definitions = self.definitions;
        loop {
            rest = match *rest {
                [] => return,
                ["uwtable", "(", _, ")", ref rest @ ..] => rest,
                [word, ref rest @ ..] if !word.starts_with('"') && lists(DROPPED_WORDS, word) => rest,
                [key, "=", _, ref rest @ ..] if lists(DROPPED_KEYS, key) => rest,
                [",", "!", kind, "!", _, ref rest @ ..] | ["!", kind, "!", _, ref rest @ ..]
                    if lists(DROPPED_METADATA, kind) =>
                {
                    rest
                }
                [",", "!", "llvm.loop", "!", node, ref rest @ ..] => {
                    self.expand_loop(node);
                    rest
                }
                ["#", group, ref rest @ ..] => {
                    let words = &definitions[&format!("#{group}")];
                    self.expand(&words[1..words.len() - 1]);
                    rest
                }
                ["!", node, ref rest @ ..] if definitions.contains_key(&format!("!{node}")) => {
                    self.expand_node(format!("!{node}"));
                    rest
                }
                [word, ref rest @ ..] => {
                    match definitions.get(word).filter(|body| body[1] != "opaque") {
                        Some(body) => self.expand(&body[1..]),
                        None => self.out.push(word.to_owned()),
                    }
                    rest
                }
            }
        }
    }

    fn expand_node(&mut self, name: String) {
        if let Some(earlier) = self.nodes.iter().position(|known| *known == name) {
            return self.out.push(format!("^{earlier}"));
        }
        let definitions = self.definitions;
        self.nodes.push(name.clone());
        self.expand(&definitions[&name]);
    }

    fn expand_loop(&mut self, node: &str) {
        for wanted in ["\"llvm.loop.mustprogress\"", "\"llvm.loop.parallel_accesses\""] {
            let mut properties = self.definitions[&format!("!{node}")].iter().map(|number| format!("!{number}"));
            if let Some(property) =
                properties.find(|it| self.definitions.get(it).is_some_and(|it| it.contains(&wanted)))
            {
                self.expand_node(property);
            }
        }
    }
}

/// The words of each function, variable and alias, by its name. Types, groups and nodes stand by their contents.
pub fn symbols(text: &str) -> BTreeMap<String, Vec<String>> {
    let (mut definitions, mut symbols) = (HashMap::new(), Vec::new());
    let mut lines = text.lines().filter(|line| !line.trim_start().starts_with("#dbg_")).map(tokens);
    while let Some(mut line) = lines.next() {
        match line[..] {
            ["attributes", "#", number, "=", ref words @ ..] => {
                _ = definitions.insert(format!("#{number}"), words.to_vec())
            }
            ["!", number, "=", ref words @ ..] if number.parse::<u32>().is_ok() => {
                definitions.insert(format!("!{number}"), words.to_vec());
            }
            [name, "=", "type", ..] => _ = definitions.insert(name.to_owned(), line[2..].to_vec()),
            ["define", ..] => {
                line.extend(lines.by_ref().take_while(|line| line[..] != ["}"]).flatten());
                symbols.push(line);
            }
            [first, ..] if first == "declare" || first.starts_with('@') => symbols.push(line),
            _ => {}
        }
    }
    let expanded = |words: Vec<&str>| {
        let mut expander = Expander { definitions: &definitions, nodes: Vec::new(), out: Vec::new() };
        expander.expand(&words);
        (words.iter().find(|word| word.starts_with('@')).expect("a symbol has a name").to_string(), expander.out)
    };
    symbols.into_iter().map(expanded).collect()
}

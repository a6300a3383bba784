//! Seeded wrong edits in real functions. None may be called valid.
//!
//! `SEQOPT_MUTATE=FILE` takes the functions from another module, such as one of the corpus, and `SEQOPT_SEEDS=N` makes N
//! rounds of edits instead of one. Each round edits every function once.

use std::fs;

use crate::{PROVER_ALONE, judged, testdata};

/// The lines of one function.
struct Function<'a>(Vec<&'a str>);

/// The line to replace, and its new text.
type Edit = (usize, String);

/// The type, the pointer, and the result or the value of a plain access.
fn plain_access<'a>(line: &'a str, opcode: &str) -> Option<(&'a str, &'a str, &'a str)> {
    let words: Vec<&str> = line.split([' ', ',']).filter(|word| !word.is_empty()).collect();
    match words[..] {
        [result, "=", "load", ty, "ptr", pointer, "align", ..] if opcode == "load" => Some((ty, pointer, result)),
        ["store", ty, value, "ptr", pointer, "align", ..] if opcode == "store" => Some((ty, pointer, value)),
        _ => None,
    }
}

impl Function<'_> {
    fn uses(&self, name: &str) -> impl Iterator<Item = &&str> {
        self.0.iter().filter(move |line| line.split([' ', ',', '(', ')']).skip(3).any(|word| word == name))
    }

    /// Whether a pointer is a plain parameter, or a field behind one.
    fn is_shared(&self, pointer: &str) -> bool {
        let field = self
            .0
            .iter()
            .find_map(|line| line.strip_prefix(&format!("  {pointer} = getelementptr "))?.split(", ").nth(1));
        let base = field.map_or(pointer, |base| base.trim_start_matches("ptr "));
        let is_plain = |parameter: &&str| !parameter.contains("noalias") && !parameter.contains("byval");
        self.0[0].split("ptr ").filter(is_plain).any(|it| it.split([' ', ',', ')']).any(|word| word == base))
    }

    /// Whether a value goes straight into a store, an atomic or a return.
    fn is_observed(&self, name: &str) -> bool {
        self.uses(name).any(|line| ["  ret ", "  store ", "atomicrmw ", "cmpxchg "].iter().any(|it| line.contains(it)))
    }

    /// A load gets the value of one just before it. In the source too, a release and an acquire are put between them.
    fn forwarded_loads(&self) -> Vec<(Edit, Edit)> {
        let edit = |(index, line): (usize, &&str)| {
            let (ty, _, result) =
                plain_access(line, "load").filter(|it| self.is_shared(it.1) && self.is_observed(it.2))?;
            let before = format!("{}\n  fence release\n  fence acquire\n", line.replacen(result, "%earlier", 1));
            let forwarded = format!("{before}  {result} = select i1 true, {ty} %earlier, {ty} %earlier");
            Some(((index, format!("{before}{line}")), (index, forwarded)))
        };
        self.0.iter().enumerate().filter_map(edit).collect()
    }

    /// A store goes that is the only one to its place, of a value that was not just loaded.
    fn dropped_stores(&self) -> Vec<(Edit, Edit)> {
        let edit = |(index, line): (usize, &&str)| {
            let (_, pointer, value) = plain_access(line, "store").filter(|it| self.is_shared(it.1))?;
            let alone = self.uses(pointer).count() == 1 && !["undef", "poison"].contains(&value);
            let copied = self.0.iter().any(|line| plain_access(line, "load").is_some_and(|it| it.2 == value));
            (alone && !copied).then(|| ((index, line.to_string()), (index, String::new())))
        };
        self.0.iter().enumerate().filter_map(edit).collect()
    }

    /// A phi in a loop keeps its value in place of taking the one from further down.
    fn stuck_phis(&self) -> Vec<(Edit, Edit)> {
        let edit = |(index, line): (usize, &&str)| {
            let (result, inputs) = line.trim().split_once(" = phi ")?;
            let is_later = |name: &&str| {
                let definition = self.0[index..].iter().find_map(|line| line.strip_prefix(&format!("  {name} = ")));
                definition.is_some_and(|it| {
                    ["add ", "extractvalue ", "load ", "getelementptr "].iter().any(|op| it.starts_with(op))
                })
            };
            let names: Vec<&str> = inputs.split("[ ").skip(1).filter_map(|input| input.split(',').next()).collect();
            let next = names.iter().copied().find(is_later).filter(|_| names.len() == 2)?;
            let matters = self.is_observed(result) || self.uses(next).any(|line| line.contains(" = icmp "));
            let defines_next = |line: &&str| line.starts_with(&format!("  {next} = "));
            let is_loop = self.uses(result).any(|line| {
                let exchange = line.trim().split_once(" = cmpxchg ");
                defines_next(line) || exchange.is_some_and(|(name, _)| self.uses(name).any(defines_next))
            });
            (matters && is_loop).then(|| {
                ((index, line.to_string()), (index, line.replace(&format!("[ {next},"), &format!("[ {result},"))))
            })
        };
        self.0.iter().enumerate().filter_map(edit).collect()
    }
}

/// The source and the target, with one edit of this kind in each function that allows one.
fn mutated(module: &str, kind: usize, seed: usize) -> [String; 2] {
    let lines: Vec<&str> = module.lines().collect();
    let mut texts = [(); 2].map(|()| lines.iter().map(|line| line.to_string()).collect::<Vec<_>>());
    for start in (0..lines.len()).filter(|&index| lines[index].starts_with("define ")) {
        let function = Function(lines[start..].iter().copied().take_while(|&line| line != "}").collect());
        let edits = [Function::forwarded_loads, Function::dropped_stores, Function::stuck_phis][kind](&function);
        if let Some((old, new)) = edits.get((seed + start).wrapping_mul(2_654_435_761) % edits.len().max(1)) {
            (texts[0][start + old.0], texts[1][start + new.0]) = (old.1.clone(), new.1.clone());
        }
    }
    texts.map(|lines| lines.join("\n"))
}

#[test]
fn no_wrong_edit_in_real_code_is_proved() {
    let module = fs::read_to_string(std::env::var("SEQOPT_MUTATE").unwrap_or(testdata("validate/queues.ll"))).unwrap();
    for seed in 0..std::env::var("SEQOPT_SEEDS").map_or(1, |seeds| seeds.parse().unwrap()) {
        for (kind, name) in ["a forwarded load", "a dropped store", "a stuck phi"].into_iter().enumerate() {
            let [source, target] = mutated(&module, kind, seed);
            let reports = judged(&source, &target, &[PROVER_ALONE, ["--work", "10000"]].concat());
            let proved: Vec<_> = reports.iter().filter(|report| report["verdict"] == "valid").collect();
            println!("seed {seed}: {} functions with {name}", reports.len());
            assert!(
                reports.len() >= 3 && proved.is_empty(),
                "seed {seed}, {name} in {} functions: {proved:#?}",
                reports.len()
            );
        }
    }
}

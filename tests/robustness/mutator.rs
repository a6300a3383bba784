//! Makes forgeries out of the golden tests' certificates, and asks `seqopt validate` about each one that is certified.
//! The `mutants` fuzz target and a seeded test share it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use seqopt::check::{Verdict, check};
use seqopt::files::{Input, digest};
use seqopt::llvm::{Format, LlvmModule};
use seqopt::options::Options;
use seqopt_kernel::certificate::{Certificate, Edit, FunctionEdits};
use seqopt_kernel::change::Accepted;
use seqopt_kernel::check::Checker;
use seqopt_kernel::ir::{FunctionId, Module};
use serde_json::{Value, json};

/// Changes to a module that keep its numbering, so that a true certificate may become a false one.
const REWORDINGS: &[(&str, &str)] = &[
    (" monotonic", " acquire"),
    (" monotonic", " release"),
    (" monotonic", " seq_cst"),
    (" acquire", " seq_cst"),
    (" release", " seq_cst"),
    (" acquire", " release"),
    (" release", " acquire"),
    (" noalias", ""),
    (" nosync", ""),
    (" nounwind", ""),
    (" willreturn", ""),
    (" nofree", ""),
    (" dereferenceable(", " dereferenceable_or_null("),
    (", !noundef", ", !nosanitize"),
    ("load i", "load volatile i"),
    ("store i32", "store i16"),
    ("i64 4", "i64 2"),
    ("ptr @y", "ptr @x"),
    ("ptr %q", "ptr %p"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// The mutant is malformed, or has no edit.
    Void,
    Refused,
    /// Certified, with an output that an earlier mutant gave.
    Known,
    Valid,
    Undecided,
}

/// One function of a golden test, with its edits in each step.
struct Original {
    golden: usize,
    function: FunctionId,
    name: String,
    edits: Value,
}

pub struct Mutator {
    seqopt: PathBuf,
    /// Each text, with a certificate that has no edit.
    goldens: Vec<(String, Certificate)>,
    originals: Vec<Original>,
    /// The parts of all the certificates, by the key that they stand under.
    spares: BTreeMap<String, Vec<Value>>,
    lifted: BTreeMap<String, Option<Module>>,
    validated: BTreeSet<String>,
}

impl Mutator {
    pub fn new(testdata: &Path, seqopt: PathBuf) -> Self {
        seqopt::llvm::configure_process();
        let mut paths: Vec<_> = fs::read_dir(testdata.join("golden")).unwrap().map(|it| it.unwrap().path()).collect();
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "ll"));
        paths.sort();
        let (mut goldens, mut originals, mut spares) = (Vec::new(), Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for (golden, path) in paths.iter().enumerate() {
            let text = fs::read_to_string(path).unwrap();
            // Lowering is no refinement in SEQ.
            let options = Options::parse("--target none").unwrap();
            let report = seqopt::pipeline::optimise(&mut load(&text).unwrap(), &options, false).unwrap();
            let mut certificate = report.into_certificate(String::new(), String::new());
            for (function, definition, _) in load(&text).unwrap().lift().module.definitions() {
                let edits = certificate.steps.iter().map(|step| {
                    step.functions.iter().find(|edited| edited.index == function).map_or(&[][..], |it| &it.edits)
                });
                let edits = json!(edits.collect::<Vec<_>>());
                for (pointer, key) in places(&edits) {
                    spares.entry(key).or_default().extend(edits.pointer(&pointer).cloned());
                }
                originals.push(Original { golden, function, name: definition.name.clone(), edits });
            }
            certificate.steps.iter_mut().for_each(|step| step.functions.clear());
            goldens.push((text, certificate));
        }
        Self { seqopt, goldens, originals, spares, lifted: BTreeMap::new(), validated: BTreeSet::new() }
    }

    /// Any bytes describe a mutant. Panics if it is certified and `seqopt validate` refutes it.
    pub fn try_mutant(&mut self, recipe: &[u8]) -> Outcome {
        let [high, low, rewording, occurrence, mutations @ ..] = recipe else { return Outcome::Void };
        let original = &self.originals[usize::from(u16::from_be_bytes([*high, *low])) % self.originals.len()];
        let (text, mut certificate) = self.goldens[original.golden].clone();
        let text = reword(text, &original.name, (*rewording).into(), (*occurrence).into());

        let mut edits = original.edits.clone();
        for &[place, kind, choice] in mutations.as_chunks().0 {
            self.mutate(&mut edits, place.into(), kind, choice.into());
        }
        let Ok(edits) = serde_json::from_value::<Vec<Vec<Edit>>>(edits) else { return Outcome::Void };
        for (step, edits) in certificate.steps.iter_mut().zip(edits).filter(|(_, edits)| !edits.is_empty()) {
            step.functions.push(FunctionEdits { index: original.function, name: original.name.clone(), edits });
        }
        let lifted = self.lifted.entry(text.clone()).or_insert_with(|| Some(load(&text)?.lift().module));
        let Some(module) = lifted.as_ref().filter(|_| certificate.steps.iter().any(|step| !step.functions.is_empty()))
        else {
            return Outcome::Void;
        };
        if replay(module, &certificate).is_none() {
            return Outcome::Refused;
        }
        let output = certify(&text, &mut certificate).unwrap();
        if !self.validated.insert(format!("{}{}", certificate.input_sha256, certificate.output_sha256)) {
            return Outcome::Known;
        }

        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("in.ll"), &text).unwrap();
        fs::write(folder.path().join("out.ll"), output).unwrap();
        let mut validate = Command::new(&self.seqopt);
        validate.args(["validate", "in.ll", "out.ll", "--unroll=2", "--function", &original.name]);
        let verdict = validate.current_dir(&folder).output().unwrap();
        match verdict.status.code() {
            Some(0) => Outcome::Valid,
            Some(3) => Outcome::Undecided,
            _ => panic!(
                "a mutant is certified, but see {}:\n{}\n{}{}",
                folder.keep().display(),
                json!(certificate.steps),
                String::from_utf8_lossy(&verdict.stdout),
                String::from_utf8_lossy(&verdict.stderr)
            ),
        }
    }

    fn mutate(&self, edits: &mut Value, place: usize, kind: u8, choice: usize) {
        let places = places(edits);
        let (pointer, key) = &places[place % places.len()];
        let spare = |key: &str| self.spares.get(key).map(|spares| spares[choice % spares.len()].clone());
        match (edits.pointer_mut(pointer).unwrap(), kind % 4) {
            (Value::Number(number), 0) => *number = (choice % 32).into(),
            (Value::Number(number), 1) => *number = number.as_u64().unwrap_or(0).saturating_sub(1).into(),
            (Value::Number(number), 2) => *number = (number.as_u64().unwrap_or(0) + 1).into(),
            (Value::Array(items), 0) if !items.is_empty() => drop(items.remove(choice % items.len())),
            (Value::Array(items), 1) if items.len() > 1 => items.rotate_left(1),
            (Value::Array(items), 0..=2) => items.extend(spare(&format!("{key}[]"))),
            (value, _) => *value = spare(key).unwrap_or_default(),
        }
    }
}

/// Each part of a JSON value: its pointer, and the key that it stands under.
fn places(root: &Value) -> Vec<(String, String)> {
    let (mut places, mut pending) = (Vec::new(), vec![(root, String::new(), String::new())]);
    while let Some((value, pointer, key)) = pending.pop() {
        for (index, item) in value.as_array().into_iter().flatten().enumerate() {
            pending.push((item, format!("{pointer}/{index}"), format!("{key}[]")));
        }
        for (name, field) in value.as_object().into_iter().flatten() {
            pending.push((field, format!("{pointer}/{name}"), name.clone()));
        }
        places.push((pointer, key));
    }
    places
}

/// Changes one place in the function, or in a declaration. Half of all choices change nothing.
fn reword(mut text: String, function: &str, choice: usize, occurrence: usize) -> String {
    let Some(&(old, new)) = REWORDINGS.get(choice % (2 * REWORDINGS.len())) else { return text };
    let (mut offsets, mut start, mut inside) = (Vec::new(), 0, false);
    for line in text.split_inclusive('\n') {
        inside = (inside && line != "}\n") || (line.starts_with("define") && line.contains(&format!("@{function}(")));
        if inside || line.starts_with("declare") {
            offsets.extend(line.match_indices(old).map(|(column, _)| start + column));
        }
        start += line.len();
    }
    if let Some(index) = occurrence.checked_rem(offsets.len()) {
        text.replace_range(offsets[index]..offsets[index] + old.len(), new);
    }
    text
}

pub fn load(text: &str) -> Option<LlvmModule> {
    LlvmModule::load("in.ll", text.into()).ok()
}

/// The checker's part of `seqopt check`, which needs no output.
pub fn replay(module: &Module, certificate: &Certificate) -> Option<Accepted> {
    let checker = Checker::new(module, &certificate.options);
    let scripts = checker.scripts(&certificate.steps).ok()?;
    let checked = scripts.iter().map(|script| checker.replay(script)).collect::<Result<_, _>>().ok()?;
    Some(checker.conclude(checked).ok()?.0)
}

/// If the checker accepts the edits: gives their output, fills in the digests, and sees that `seqopt check` agrees.
pub fn certify(text: &str, certificate: &mut Certificate) -> Option<Vec<u8>> {
    let mut module = load(text)?;
    let lifted = module.lift();
    let accepted = replay(&lifted.module, certificate)?;
    lifted.write_back(&accepted).expect("accepted edits can be made");
    module.verify().expect("accepted edits give a valid module");
    let output = module.to_bytes(Format::Text);
    certificate.input_sha256 = digest(text.as_bytes()).unwrap();
    certificate.output_sha256 = digest(&output[..]).unwrap();
    let input = Input { name: "in.ll".into(), bytes: text.into() };
    let verdict = check(input, Input { name: "out.ll".into(), bytes: output.clone() }, certificate).unwrap();
    assert!(matches!(verdict, Verdict::Certified(_)), "{verdict:?}");
    Some(output)
}

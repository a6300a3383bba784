//! Random functions that are dense in what the passes look for.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

const PRELUDE: &str = "
@x = global i32 0
@y = global i32 0
@gate = global i32 0
@flag = global i32 0
declare void @unknown()
declare void @borrows(ptr captures(none))
declare void @quiet(ptr) nosync nofree nounwind willreturn memory(argmem: readwrite)
declare void @nothing() nosync nofree nounwind willreturn memory(none)
";

/// `RESULT` names a new `i32`, `VALUE` is an earlier one, and `PLACE` is a plain location.
const PLAIN: &[&str] = &[
    "RESULT = load i32, ptr PLACE",
    "RESULT = load i32, ptr PLACE",
    "RESULT = load i32, ptr PLACE",
    "RESULT = load i32, ptr PLACE, !noundef !{}",
    "store i32 VALUE, ptr PLACE",
    "store i32 VALUE, ptr PLACE",
    "store i32 VALUE, ptr PLACE",
];

const SYNCHRONISATION: &[&str] = &[
    "RESULT = load atomic i32, ptr @gate acquire, align 4",
    "RESULT = load atomic i32, ptr @gate acquire, align 4",
    "RESULT = load atomic i32, ptr @flag monotonic, align 4",
    "store atomic i32 VALUE, ptr @flag release, align 4",
    "store atomic i32 1, ptr @flag monotonic, align 4",
    "RESULT = atomicrmw xchg ptr @flag, i32 1 acq_rel",
    "RESULT.pair = cmpxchg ptr @flag, i32 0, i32 1 monotonic acquire\n  RESULT = extractvalue {i32, i1} RESULT.pair, 0",
    "fence release",
    "fence release",
    "fence acquire",
];

const RARE: &[&str] = &[
    "RESULT = xor i32 VALUE, 5",
    "RESULT = freeze i32 VALUE",
    "RESULT.half = load i16, ptr PLACE\n  RESULT = zext i16 RESULT.half to i32",
    "store i8 7, ptr PLACE",
    "RESULT = load atomic i32, ptr PLACE monotonic, align 4",
    "store atomic i32 VALUE, ptr PLACE monotonic, align 4",
    "store ptr %slot, ptr %out",
    "call void @unknown()",
    "call void @borrows(ptr PLACE)",
    "call void @quiet(ptr PLACE)",
];

const PLACES: &[&str] = &["@x", "@x", "@x", "@x", "@x", "@y", "%p", "%own", "%slot"];

#[derive(Clone, Debug)]
enum Statement {
    Simple {
        template: &'static str,
        place: &'static str,
        value: usize,
    },
    If(Vec<Statement>, Vec<Statement>),
    /// It runs twice, or for as long as a relaxed read says.
    Loop {
        spins: bool,
        body: Vec<Statement>,
    },
}

fn statements() -> impl Strategy<Value = Vec<Statement>> {
    let simple = || {
        let template = prop_oneof![6 => select(PLAIN), 4 => select(SYNCHRONISATION), 1 => select(RARE)];
        (template, select(PLACES), 0..8usize).prop_map(|(template, place, value)| Statement::Simple {
            template,
            place,
            value,
        })
    };
    let block = || prop::collection::vec(simple(), 0..3);
    let statement = prop_oneof![
        14 => simple(),
        1 => (block(), block()).prop_map(|(then, otherwise)| Statement::If(then, otherwise)),
        1 => (any::<bool>(), block()).prop_map(|(spins, body)| Statement::Loop { spins, body }),
    ];
    prop::collection::vec(statement, 4..9)
}

#[derive(Default)]
struct Writer {
    text: String,
    names: usize,
    /// The values that dominate the current point.
    values: Vec<String>,
}

impl Writer {
    fn write(&mut self, statement: &Statement) {
        self.names += 1;
        let n = self.names;
        match statement {
            Statement::Simple { template, place, value } => {
                let value = self.values.iter().rev().nth(*value).cloned().unwrap_or_else(|| value.to_string());
                let line =
                    template.replace("RESULT", &format!("%r{n}")).replace("PLACE", place).replace("VALUE", &value);
                self.text += &format!("  {line}\n");
                self.values.extend(template.starts_with("RESULT").then(|| format!("%r{n}")));
            }
            Statement::If(then, otherwise) => {
                self.text += &format!("  br i1 %c, label %then{n}, label %else{n}\n");
                for (label, arm) in [("then", then), ("else", otherwise)] {
                    let outside = self.values.len();
                    self.text += &format!("{label}{n}:\n");
                    arm.iter().for_each(|statement| self.write(statement));
                    self.text += &format!("  br label %join{n}\n");
                    self.values.truncate(outside);
                }
                self.text += &format!("join{n}:\n");
            }
            Statement::Loop { spins, body } => {
                self.text += &format!("  br label %before{n}\nbefore{n}:\n  br label %loop{n}\nloop{n}:\n");
                self.text += &format!("  %first{n} = phi i1 [ true, %before{n} ], [ false, %loop{n} ]\n");
                body.iter().for_each(|statement| self.write(statement));
                if *spins {
                    self.text += &format!("  %seen{n} = load atomic i8, ptr @flag monotonic, align 4\n");
                    self.text += &format!("  %again{n} = icmp eq i8 %seen{n}, 0\n");
                }
                let again = if *spins { "again" } else { "first" };
                self.text += &format!("  br i1 %{again}{n}, label %loop{n}, label %after{n}\nafter{n}:\n");
            }
        }
    }
}

fn function(name: &str, statements: &[Statement]) -> String {
    let mut writer = Writer { values: vec!["%v".to_owned()], ..Writer::default() };
    statements.iter().for_each(|statement| writer.write(statement));
    // Each value is returned on its own, so that one that is undefined hides no other.
    let (ty, mut result) = (format!("[{} x i32]", writer.values.len()), "poison".to_owned());
    for (index, value) in writer.values.iter().enumerate() {
        writer.text += &format!("  %all{index} = insertvalue {ty} {result}, i32 {value}, {index}\n");
        result = format!("%all{index}");
    }
    let parameters = "ptr %p, ptr noalias %own, ptr noalias %out, i32 %v, i1 noundef %c";
    format!("define {ty} @{name}({parameters}) {{\n  %slot = alloca i32\n{}  ret {ty} {result}\n}}\n", writer.text)
}

pub fn module(seed: u8, functions: usize) -> String {
    let mut runner = TestRunner::new_with_rng(Config::default(), TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]));
    let function = |index| function(&format!("f{index}"), &statements().new_tree(&mut runner).unwrap().current());
    (0..functions).map(function).chain([PRELUDE.to_owned()]).collect()
}

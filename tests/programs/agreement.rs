//! On seeded random programs, the search for whole programs finds the states that the one for litmus tests finds.
//!
//! `SEQOPT_EXPLORE_SEED` and `SEQOPT_EXPLORE_CASES` ask for other programs, or for more.

use std::collections::BTreeSet;

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use seqopt::llvm::LlvmModule;
use seqopt_explorer::memory::{self, Holder, Item, Limits, Model, Span};
use seqopt_explorer::programs::{self, Goal, Program, Request};
use seqopt_judges_ir::{Simplify, lift_simplified};

struct Generator {
    random: TestRng,
    /// Out of 8, how many accesses are seq_cst.
    seq_cst: usize,
    has_plain: bool,
    text: String,
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.random.next_u32() as usize % bound
    }

    fn order(&mut self, stronger: &[&'static str]) -> &'static str {
        match self.below(8) {
            pick if pick < self.seq_cst => "seq_cst",
            _ if self.below(4) > 0 => "monotonic",
            _ => stronger[self.below(stronger.len())],
        }
    }

    /// Defines `%vN` for each step `N`, and keeps what the thread read in `@rTHREAD`. Reads tend to come first.
    fn thread(&mut self, thread: usize, length: usize, keeps: &str) {
        self.text += &format!("define void @t{thread}() {{\n  %sum0 = add i32 0, 0\n");
        for step in 0..length {
            let earlier = format!("%v{}", self.below(step.max(1)));
            let depends = |this: &mut Self| step > 0 && this.below(4) == 0;
            let mut lines = vec![format!("%z{step} = xor i32 {0}, {0}", if depends(self) { &earlier } else { "0" })];
            let location =
                ["x", "y"][if self.below(3) == 0 { self.below(2) } else { (thread + usize::from(step > 0)) % 2 }];
            lines.push(format!("%p{step} = getelementptr i32, ptr @{location}, i32 %z{step}"));
            let value = if depends(self) { earlier.clone() } else { (1 + self.below(2)).to_string() };
            let (result, at) = (format!("%v{step} ="), format!("ptr %p{step}"));
            let nothing = format!("{result} add i32 0, 0");
            if depends(self) {
                let test = format!("%c{step} = icmp eq i32 {earlier}, {}", self.below(3));
                lines.push(format!("{test}\n  br i1 %c{step}, label %end{step}, label %on{step}"));
                lines.push(format!("end{step}:\n  {}\n  ret void\non{step}:", keeps.replace('N', &step.to_string())));
            }
            let all = ["acquire", "release", "acq_rel"];
            lines.push(match self.below(12) + if step == 0 { 0 } else { 2 } {
                2 if self.has_plain => format!("{result} load i32, ptr @d"),
                3 if self.has_plain => format!("store i32 {value}, ptr @d\n  {nothing}"),
                0..6 => format!("{result} load atomic i32, {at} {}, align 4", self.order(&all[..1])),
                6 => format!(
                    "{result} atomicrmw {} {at}, i32 {value} {}",
                    ["add", "xchg"][self.below(2)],
                    self.order(&all)
                ),
                7 => {
                    let expected = if depends(self) { earlier } else { self.below(2).to_string() };
                    let (weak, orders) =
                        (["", "weak"][self.below(2)], [self.order(&all), self.order(&all[..1])].join(" "));
                    let exchange = format!("%e{step} = cmpxchg {weak} {at}, i32 {expected}, i32 {value} {orders}");
                    format!("{exchange}\n  {result} extractvalue {{i32, i1}} %e{step}, 0")
                }
                8..12 => format!("store atomic i32 {value}, {at} {}, align 4\n  {nothing}", self.order(&all[1..2])),
                _ => format!("fence {}\n  {nothing}", ["acquire", "release", "seq_cst", "seq_cst"][self.below(4)]),
            });
            lines.push(format!("%m{step} = mul i32 %sum{step}, 10\n  %sum{} = add i32 %m{step}, %v{step}", step + 1));
            self.text += &format!("  {}\n", lines.join("\n  "));
        }
        self.text += &format!("  {}\n  ret void\n}}\n", keeps.replace('N', &length.to_string()));
    }

    /// With `equal`, the first function runs twice, and its threads add up what they read.
    fn program(&mut self, equal: bool) -> Vec<String> {
        self.text = ["x", "y", "d", "r0", "r1", "r2"].map(|name| format!("@{name} = global i32 0\n")).concat();
        let count = if equal { 2 } else { 2 + self.below(2) };
        for thread in 0..count {
            let keeps = match thread {
                0 if equal => "atomicrmw add ptr @r0, i32 %sumN monotonic".to_owned(),
                _ => format!("store i32 %sumN, ptr @r{thread}"),
            };
            let length = 2 + self.below(if equal || count == 3 { 2 } else { 3 });
            self.thread(thread, length, &keeps);
        }
        (0..usize::from(equal)).chain(0..count).map(|thread| format!("t{thread}")).collect()
    }
}

fn litmus_search(llvm: &LlvmModule, threads: &[String], names: &[String], model: Model) -> memory::Behaviour {
    let module = lift_simplified(llvm, Simplify::Vectors).unwrap();
    let function = |name: &String| module.function_named(name).unwrap();
    let item = |name: &String| {
        let global = module.global_named(name).unwrap();
        Item { name: name.clone(), place: Holder::Shared(Span { global, offset: 0, size: 4 }), signed: true }
    };
    let (threads, items): (Vec<_>, Vec<_>) = (threads.iter().map(function).collect(), names.iter().map(item).collect());
    let program = memory::Program { module: &module, threads: &threads, items: &items, lowered: false };
    memory::explore(&program, model, Limits::DEFAULT).unwrap()
}

fn agree(model: Model, cases: u64) {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().unwrap());
    let seed = [setting("SEQOPT_EXPLORE_SEED").unwrap_or(16), model as u64].map(u64::to_le_bytes).concat().repeat(2);
    let random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed);
    let mut generator = Generator { random, seq_cst: 0, has_plain: false, text: String::new() };
    let mut sizes = BTreeSet::new();
    for case in 0..setting("SEQOPT_EXPLORE_CASES").unwrap_or(cases) {
        generator.seq_cst = if model == Model::Vrc11 { 0 } else { [0, 0, 3, 7][generator.below(4)] };
        generator.has_plain = model != Model::Vrc11 && case % 3 == 0;
        let threads = generator.program(case % 5 == 0);
        let llvm = LlvmModule::load("random", generator.text.clone().into_bytes()).unwrap();
        let new = programs::explore(&Program::new(&llvm, &threads, false).unwrap(), &Request::new(model, Goal::States))
            .unwrap();
        let old = litmus_search(&llvm, &threads, &new.items, model);
        let context = format!("{threads:?} under {model}:\n{}", generator.text);
        assert_eq!((&new.states, &new.cut), (&old.states, &None), "{context}");
        if model == Model::Rc11 {
            assert_eq!(new.fault.is_some(), old.undefined.is_some(), "{context}");
        }
        sizes.insert(new.states.len());
    }
    assert!(sizes.len() > 5, "the programs are too much alike");
}

#[test]
fn under_rc11() {
    agree(Model::Rc11, 600);
}

#[test]
fn under_sc_and_vrc11() {
    agree(Model::Sc, 150);
    agree(Model::Vrc11, 200);
}

#[test]
fn under_armv8() {
    agree(Model::Armv8, 300);
    agree(Model::Armv8S, 50);
}

#[test]
fn under_power() {
    agree(Model::Power, 200);
    agree(Model::PowerS, 50);
}

/// Each instruction gives poison, which the thread then branches on.
#[test]
fn on_poison() {
    for instruction in [
        "add nsw i32 %v, 1",
        "add nuw i32 %v, -1",
        "sub nsw i32 -2, %v",
        "mul nuw i32 %v, 4",
        "shl nsw i32 %v, 1",
        "shl i32 1, %v",
        "lshr exact i32 %v, 1",
        "sdiv exact i32 %v, 2",
        "or disjoint i32 %v, 1",
        "call i32 @llvm.abs.i32(i32 -2147483648, i1 true)",
        "call i32 @llvm.ctlz.i32(i32 0, i1 true)",
    ] {
        for (result, is_undefined) in [("or i32 %p, 0", true), ("freeze i32 %p", false)] {
            let text = format!(
                "@x = global i32 2147483647\ndefine void @t() {{\n  %v = load atomic i32, ptr @x monotonic, align 4\n  \
                 %p = {instruction}\n  %r = {result}\n  %c = icmp slt i32 %r, 0\n  br i1 %c, label %a, label %b\n\
                 a:\n  ret void\nb:\n  ret void\n}}\n"
            );
            let (llvm, threads) = (LlvmModule::load("poison", text.into_bytes()).unwrap(), ["t".to_owned()]);
            let program = Program::new(&llvm, &threads, false).unwrap();
            let new = programs::explore(&program, &Request::new(Model::Rc11, Goal::Faults)).unwrap();
            let old = litmus_search(&llvm, &threads, &[], Model::Rc11);
            assert_eq!([new.fault.is_some(), old.undefined.is_some()], [is_undefined; 2], "{instruction}, {result}");
        }
    }
}

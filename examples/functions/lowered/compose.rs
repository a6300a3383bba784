//! Draws a function: accesses to a few overlapping places, among branches, loops and calls.

use super::values::Type::{self, Float, Int, Pointer, Vector};
use super::values::{Value, Writer};

/// What every module ends with.
const DECLARATIONS: &str = "@g = global [8 x i128] zeroinitializer, align 16
declare void @unknown(ptr)
declare i64 @pure(i64) nounwind willreturn memory(none)
define internal void @leaf(ptr %p) noinline nounwind {
  store i32 1, ptr %p, align 4
  ret void
}
";

const LOADS: [(usize, &str); 4] = [(1, "unordered"), (4, "monotonic"), (4, "acquire"), (2, "seq_cst")];
const STORES: [(usize, &str); 4] = [(1, "unordered"), (7, "monotonic"), (3, "release"), (1, "seq_cst")];
const UPDATES: [(usize, &str); 5] = [(5, "monotonic"), (2, "acquire"), (2, "release"), (1, "acq_rel"), (1, "seq_cst")];

const BITWISE: [&str; 7] = ["xchg", "add", "sub", "and", "or", "xor", "nand"];
const CONDITIONAL: [&str; 8] = ["max", "min", "umax", "umin", "uinc_wrap", "udec_wrap", "usub_cond", "usub_sat"];
const FLOATING: [&str; 7] = ["xchg", "fadd", "fsub", "fmax", "fmin", "fmaximum", "fminimum"];

struct Composer {
    out: Writer,
    is_power: bool,
    /// The label of the block that the text ends in.
    block: String,
}

/// It has a function `@fSEED` for each seed.
pub fn module(seeds: &[u64], triple: &str) -> String {
    let functions: String = seeds.iter().map(|&seed| function(seed, triple)).collect();
    format!("source_filename = \"in\"\ntarget triple = \"{triple}\"\n{functions}{DECLARATIONS}")
}

fn function(seed: u64, triple: &str) -> String {
    let parameters = [(Float(64), "%x"), (Int(32), "%m"), (Int(64), "%n")];
    let out = Writer::new(seed, parameters.map(|(ty, name)| Value { ty, name: name.to_owned() }).into());
    let mut composer = Composer { out, is_power: triple.starts_with("powerpc"), block: "entry".to_owned() };
    let restrict = if composer.out.random.percent(40) { "noalias " } else { "" };
    if composer.out.random.percent(15) {
        composer.out.line("%own = alloca [8 x i128], align 16");
        composer.out.line("call void @unknown(ptr %own)");
    } else {
        composer.out.line("%own = getelementptr i8, ptr %p, i64 128");
    }
    let length = composer.out.random.between(3, 10);
    composer.statements(length, 0);
    let (value, ty) = (composer.out.recent(), composer.out.any_type());
    let result = composer.out.convert(&value, ty);
    let Writer { text, .. } = composer.out;
    format!(
        "define {ty} @f{seed}(ptr {restrict}%p, ptr {restrict}%q, double %x, i32 %m, i64 %n, i64 %bound) nounwind {{\n\
         entry:\n{text}  ret {result}\n}}\n"
    )
}

impl Composer {
    fn statements(&mut self, count: usize, depth: usize) {
        for _ in 0..count {
            let result = match self.out.random.below(if depth < 2 { 100 } else { 90 }) {
                0..20 => self.load(false),
                20..32 => self.store(false),
                32..42 => self.load(true),
                42..60 => self.store(true),
                60..69 => self.update(),
                69..73 => self.exchange(),
                73..77 => self.fence(),
                77..87 => Some(self.out.compute()),
                87..90 => self.call(),
                90..96 => self.branch(depth),
                _ => self.repeat(depth),
            };
            self.out.at_hand.extend(result);
        }
    }

    /// An address that is aligned for `ty`. Most are near each other, so that accesses overlap or are neighbours.
    fn address(&mut self, ty: Type) -> String {
        let loaded = self.out.at_hand.iter().rfind(|it| it.ty == Pointer).map_or("%q", |it| &it.name).to_owned();
        let base = self.out.random.weighted(&[(8, "%p"), (5, "%q"), (2, "@g"), (2, "%own"), (3, &loaded)]);
        let offset = self.out.random.weighted(&[(5, 0), (3, 1), (1, 2), (1, 5)]) * ty.bytes();
        let base = match self.out.random.percent(8) {
            true => {
                let index = self.out.operand(Int(64));
                self.out.define(Pointer, format!("getelementptr i128, ptr {base}, {index}")).name
            }
            false => base.to_owned(),
        };
        match offset {
            0 => format!("ptr {base}"),
            _ => self.out.define(Pointer, format!("getelementptr inbounds i8, ptr {base}, i64 {offset}")).to_string(),
        }
    }

    fn rarely(&mut self, word: &'static str) -> &'static str {
        if self.out.random.percent(4) { word } else { "" }
    }

    /// A misaligned atomic becomes a call of the atomics library.
    fn alignment(&mut self, ty: Type) -> usize {
        if self.out.random.percent(3) { 1 } else { ty.bytes() }
    }

    fn ordering(&mut self, orderings: &[(usize, &str)]) -> String {
        format!(" {}{}", self.rarely("syncscope(\"singlethread\") "), self.out.random.weighted(orderings))
    }

    fn accessed_type(&mut self, is_atomic: bool) -> Type {
        match self.out.any_type() {
            // No code generator can select these.
            ty @ Vector(..) if is_atomic => Int(ty.bits()),
            ty => ty,
        }
    }

    fn load(&mut self, is_atomic: bool) -> Option<Value> {
        let ty = self.accessed_type(is_atomic);
        let (address, align, volatile) = (self.address(ty), self.alignment(ty), self.rarely("volatile "));
        let (atomic, ordering) = if is_atomic { ("atomic ", self.ordering(&LOADS)) } else { ("", String::new()) };
        Some(self.out.define(ty, format!("load {atomic}{volatile}{ty}, {address}{ordering}, align {align}")))
    }

    fn store(&mut self, is_atomic: bool) -> Option<Value> {
        let ty = match self.out.recent().ty {
            ty @ (Int(_) | Float(_) | Pointer) if self.out.random.percent(40) => ty,
            _ => self.accessed_type(is_atomic),
        };
        let (value, address) = (self.out.operand(ty), self.address(ty));
        let (align, volatile) = (self.alignment(ty), self.rarely("volatile "));
        let (atomic, ordering) = if is_atomic { ("atomic ", self.ordering(&STORES)) } else { ("", String::new()) };
        let hint = self.rarely(", !nontemporal !{i32 1}");
        self.out.line(format!("store {atomic}{volatile}{value}, {address}{ordering}, align {align}{hint}"));
        None
    }

    fn update(&mut self) -> Option<Value> {
        let ty = if self.out.random.percent(20) { self.out.float_type() } else { self.out.integer_type() };
        // LLVM crashes on some operations of 16 bytes.
        let operation = match (ty, self.out.random.percent(40)) {
            (Float(128), _) => self.out.random.pick(&FLOATING[..if self.is_power { 1 } else { 5 }]),
            (Float(_), _) => self.out.random.pick(&FLOATING),
            (_, true) if !(self.is_power && ty == Int(128)) => self.out.random.pick(&CONDITIONAL),
            _ => self.out.random.pick(&BITWISE),
        };
        let (value, address, volatile) = (self.out.operand(ty), self.address(ty), self.rarely("volatile "));
        let (ordering, align) = (self.ordering(&UPDATES), self.alignment(ty));
        let text = format!("atomicrmw {volatile}{operation} {address}, {value}{ordering}, align {align}");
        Some(self.out.define(ty, text)).filter(|_| self.out.random.percent(65))
    }

    fn exchange(&mut self) -> Option<Value> {
        let ty = if self.out.random.percent(15) { Pointer } else { self.out.integer_type() };
        let (expected, new, address) = (self.out.operand(ty), self.out.operand(ty), self.address(ty));
        let (weak, volatile) = (self.out.random.pick(&["", "weak "]), self.rarely("volatile "));
        let (success, failure) = (self.ordering(&UPDATES), self.out.random.weighted(&LOADS[1..]));
        let align = self.alignment(ty);
        let text = format!("cmpxchg {weak}{volatile}{address}, {expected}, {new}{success} {failure}, align {align}");
        let pair = self.out.define(ty, text).name;
        match self.out.random.below(5) {
            0 => None,
            1 | 2 => Some(self.out.define(ty, format!("extractvalue {{ {ty}, i1 }} {pair}, 0"))),
            _ => {
                let succeeded = self.out.define(Int(1), format!("extractvalue {{ {ty}, i1 }} {pair}, 1"));
                Some(self.out.define(Int(32), format!("zext {succeeded} to i32")))
            }
        }
    }

    fn fence(&mut self) -> Option<Value> {
        let ordering = self.ordering(&UPDATES[1..]);
        self.out.line(format!("fence{ordering}"));
        None
    }

    fn call(&mut self) -> Option<Value> {
        let (to, from, bytes) = (self.address(Int(128)), self.address(Int(64)), self.out.random.pick(&[3, 8, 16, 32]));
        match self.out.random.below(5) {
            0 => self.out.line(format!("call void @unknown({to})")),
            1 => self.out.line(format!("call void @leaf({to})")),
            2 => self.out.line(format!("call void @llvm.memmove.p0.p0.i64({to}, {from}, i64 {bytes}, i1 false)")),
            3 => self.out.line(format!("call void @llvm.memset.p0.i64({to}, i8 0, i64 {bytes}, i1 false)")),
            _ => {
                let argument = self.out.operand(Int(64));
                return Some(self.out.define(Int(64), format!("call i64 @pure({argument})")));
            }
        }
        None
    }

    fn start_block(&mut self, label: &str) {
        self.out.text.extend([label, ":\n"]);
        label.clone_into(&mut self.block);
    }

    fn branch(&mut self, depth: usize) -> Option<Value> {
        let (condition, ty, known) = (self.out.condition(), self.out.integer_type(), self.out.at_hand.len());
        let [then, otherwise, join] = ["then", "else", "join"].map(|stem| self.out.fresh(stem));
        self.out.line(format!("br {condition}, label %{then}, label %{otherwise}"));
        let incoming = [(then, 1), (otherwise, 0)].map(|(label, least)| {
            self.start_block(&label);
            let count = self.out.random.between(least, 2);
            self.statements(count, depth + 1);
            let value = self.out.operand(ty);
            self.out.line(format!("br label %{join}"));
            self.out.at_hand.truncate(known);
            format!("[ {}, %{} ]", value.name, self.block)
        });
        self.start_block(&join);
        Some(self.out.define(ty, format!("phi {ty} {}", incoming.join(", "))))
    }

    /// A loop that counts, or one that waits for a value.
    fn repeat(&mut self, depth: usize) -> Option<Value> {
        let [head, latch, exit, next] = ["loop", "latch", "exit", "%next"].map(|stem| self.out.fresh(stem));
        let before = self.block.clone();
        self.out.line(format!("br label %{head}"));
        self.start_block(&head);
        let turn = self.out.define(Int(64), format!("phi i64 [ 0, %{before} ], [ {next}, %{latch} ]"));
        self.out.at_hand.push(turn.clone());
        let count = self.out.random.between(1, 4);
        self.statements(count, depth + 1);
        self.out.line(format!("br label %{latch}"));
        self.start_block(&latch);
        self.out.line(format!("{next} = add {turn}, 1"));
        let again = match self.out.random.percent(50) {
            true => self.out.define(Int(1), format!("icmp ult i64 {next}, %n")),
            false => self.out.condition(),
        };
        self.out.line(format!("br {again}, label %{head}, label %{exit}"));
        self.start_block(&exit);
        None
    }
}

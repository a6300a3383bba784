//! Seeded whole programs, as LLVM IR: two or three threads of nested statements over a few shared cells.
//!
//! Each thread folds what it reads into a sum, which it leaves in a global. So a final state tells what was read.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

const DECLARATIONS: &str = "
@x = global i32 0
@y = global i32 0
@cells = global [2 x i32] zeroinitializer
@data = global [2 x i32] zeroinitializer
@lock = global i32 0
@r0 = global i32 0
@r1 = global i32 0
@r2 = global i32 0
@own = thread_local global i32 0
@pointers = global [4 x ptr] zeroinitializer
@mutex = global [10 x i32] zeroinitializer
@barrier = global [8 x i32] zeroinitializer
declare ptr @calloc(i64, i64)
declare void @free(ptr)
declare i32 @pthread_create(ptr, ptr, ptr, ptr)
declare i32 @pthread_join(i64, ptr)
declare i32 @pthread_mutex_lock(ptr)
declare i32 @pthread_mutex_unlock(ptr)
declare i32 @pthread_barrier_init(ptr, ptr, i32)
declare i32 @pthread_barrier_wait(ptr)
define ptr @block() {
  %block = call ptr @calloc(i64 1, i64 8)
  ret ptr %block
}
define i1 @holds(ptr %cell, i32 %wanted) {
  %seen = load atomic i32, ptr %cell acquire, align 4
  %same = icmp eq i32 %seen, %wanted
  br i1 %same, label %yes, label %no
yes:
  ret i1 true
no:
  ret i1 false
}
";

/// Two blocks from one call.
const BLOCKS: &str = "start:
  br label %next
next:
  %index = phi i64 [0, %start], [1, %next]
  %block = call ptr @block()
  %slot = getelementptr ptr, ptr @pointers, i64 %index
  store ptr %block, ptr %slot
  %is_first = icmp eq i64 %index, 0
  br i1 %is_first, label %next, label %made
made:";

/// The elements of `@pointers` after the two blocks.
const TOP: &str = "getelementptr (ptr, ptr @pointers, i64 2)";
const LAST: &str = "getelementptr (ptr, ptr @pointers, i64 3)";

pub struct Program {
    pub text: String,
    /// Whether the search for litmus tests can run its threads.
    pub is_small: bool,
}

/// The parts of the language that one program may use. Few at a time meet more often.
#[derive(Clone, Copy, PartialEq)]
enum Feature {
    PlainData,
    /// Plain data that nothing reads.
    Notes,
    Heap,
    Spins,
    Retries,
    Mutex,
    OwnLock,
    Counter,
    Stack,
    Addresses,
    Barrier,
}

use Feature::*;

struct Generator {
    random: TestRng,
    features: Vec<Feature>,
    /// Out of 8, how many accesses are relaxed.
    relaxed: usize,
    lines: Vec<String>,
    names: usize,
    /// What the innermost loop has loaded in this turn.
    loaded: Option<String>,
    is_locked: bool,
}

/// `threads` has the number of each thread's function.
pub fn generate(seed: u64, threads: &[usize]) -> Program {
    let random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4));
    let (features, lines, loaded) = Default::default();
    let mut it = Generator { random, features, relaxed: 0, lines, names: 0, loaded, is_locked: false };
    let all = [
        PlainData, PlainData, Notes, Heap, Heap, Spins, Spins, Retries, Retries, Mutex, OwnLock, Counter, Stack,
        Addresses, Barrier,
    ];
    it.features = (0..2 + it.below(2)).map(|_| it.pick(&all)).collect();
    it.relaxed = it.pick(&[8, 8, 6, 4, 1]);
    for function in 0..=threads[threads.len() - 1] {
        it.thread(function, threads.len());
    }
    it.main(threads);
    let is_small = ![Heap, Stack, Addresses, Barrier].iter().any(|feature| it.features.contains(feature));
    Program { text: format!("{DECLARATIONS}{}\n", it.lines.join("\n")), is_small }
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.random.next_u32() as usize % bound
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn order(&mut self, stronger: &'static str) -> &'static str {
        if self.below(8) < self.relaxed { "monotonic" } else { self.pick(&[stronger, stronger, "seq_cst"]) }
    }

    fn emit(&mut self, line: impl Into<String>) {
        self.lines.push(line.into());
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("n{}", self.names)
    }

    fn value(&mut self, instruction: String) -> String {
        let name = format!("%{}", self.name());
        self.emit(format!("  {name} = {instruction}"));
        name
    }

    /// Falls into a new block.
    fn label(&mut self) -> String {
        let label = self.name();
        self.emit(format!("  br label %{label}\n{label}:"));
        label
    }

    /// Goes back to `header` unless `leaves` holds.
    fn close_loop(&mut self, leaves: &str, header: &str) {
        let next = self.name();
        self.emit(format!("  br i1 {leaves}, label %{next}, label %{header}\n{next}:"));
    }

    fn when(&mut self, holds: &str, body: impl FnOnce(&mut Self)) {
        let (then, end) = (self.name(), self.name());
        self.emit(format!("  br i1 {holds}, label %{then}, label %{end}\n{then}:"));
        body(self);
        self.emit(format!("  br label %{end}\n{end}:"));
    }

    fn main(&mut self, threads: &[usize]) {
        self.emit("define i32 @main() {");
        self.emit(BLOCKS);
        self.emit(format!("  call i32 @pthread_barrier_init(ptr @barrier, ptr null, i32 {})", threads.len()));
        let handles: Vec<_> = threads.iter().map(|_| self.value("alloca i64".into())).collect();
        for (handle, function) in handles.iter().zip(threads) {
            self.emit(format!("  call i32 @pthread_create(ptr {handle}, ptr null, ptr @t{function}, ptr null)"));
        }
        for handle in handles {
            let thread = self.value(format!("load i64, ptr {handle}"));
            self.emit(format!("  call i32 @pthread_join(i64 {thread}, ptr null)"));
        }
        self.emit("  ret i32 0\n}");
    }

    fn thread(&mut self, function: usize, threads: usize) {
        self.emit(format!("define ptr @t{function}(ptr %argument) {{\n  %sum = alloca i32\n  %old = alloca i32"));
        self.emit("  store i32 0, ptr %sum");
        let length = 1 + self.below(if threads == 2 { 3 } else { 2 });
        let meets = self.below(length + 1);
        for step in 0..=length {
            if step == meets && self.has(Barrier) {
                self.meet();
            }
            if step < length {
                self.statement(0);
            }
        }
        let sum = self.value("load i32, ptr %sum".into());
        self.emit(format!("  atomicrmw add ptr @r{function}, i32 {sum} monotonic\n  ret ptr null\n}}"));
    }

    /// Inside a loop, that would tell each turn from the last.
    fn observe(&mut self, value: &str) {
        if self.loaded.is_none() {
            let sum = self.value("load i32, ptr %sum".into());
            let shifted = self.value(format!("mul i32 {sum}, 7"));
            let sum = self.value(format!("add i32 {shifted}, {value}"));
            self.emit(format!("  store i32 {sum}, ptr %sum"));
        }
    }

    fn flag(&mut self) -> &'static str {
        self.pick(&["@x", "@y"])
    }

    /// The first block is one atomic of eight bytes, and the second is two of four.
    fn cell(&mut self) -> String {
        match self.below(8) {
            0..4 if self.has(Heap) => {
                let (block, index) =
                    (self.value("load ptr, ptr getelementptr (ptr, ptr @pointers, i64 1)".into()), self.below(2));
                self.value(format!("getelementptr i32, ptr {block}, i64 {index}"))
            }
            0 | 4 => format!("getelementptr (i32, ptr @cells, i64 {})", self.below(2)),
            1 if self.has(Counter) || self.has(OwnLock) => "@cells".into(),
            _ => self.flag().into(),
        }
    }

    fn load(&mut self, cell: &str) -> String {
        let order = self.order("acquire");
        self.value(format!("load atomic i32, ptr {cell} {order}, align 4"))
    }

    fn store(&mut self, cell: &str, value: &str) {
        let order = self.order("release");
        self.emit(format!("  store atomic i32 {value}, ptr {cell} {order}, align 4"));
    }

    fn update(&mut self, operation: &str, cell: &str, value: &str) -> String {
        let order = self.order("acq_rel");
        self.value(format!("atomicrmw {operation} ptr {cell}, i32 {value} {order}"))
    }

    /// Gives the old value, and whether it wrote.
    fn exchange(&mut self, cell: &str, ty: &str, expected: &str, new: &str) -> [String; 2] {
        let (weak, success, failure) = (self.pick(&["", "", "", "weak"]), self.order("acq_rel"), self.order("acquire"));
        let pair = self.value(format!("cmpxchg {weak} ptr {cell}, {ty} {expected}, {ty} {new} {success} {failure}"));
        [0, 1].map(|index| self.value(format!("extractvalue {{{ty}, i1}} {pair}, {index}")))
    }

    fn compare(&mut self, predicate: &str, value: &str, with: usize) -> String {
        self.value(format!("icmp {predicate} i32 {value}, {with}"))
    }

    fn stored_value(&mut self) -> String {
        match self.loaded.clone() {
            Some(loaded) if self.below(3) > 0 => self.value(format!("add i32 {loaded}, 1")),
            _ => self.pick(&["1", "1", "2", "0"]).into(),
        }
    }

    fn statement(&mut self, depth: usize) {
        let feature = self.features[self.random.next_u32() as usize % self.features.len()];
        match feature {
            _ if depth >= 2 || self.below(3) == 0 => self.access(),
            _ if self.below(4) == 0 => {
                let cell = self.cell();
                let (seen, with) = (self.load(&cell), self.below(4) / 3);
                let holds = self.compare("ne", &seen, with);
                self.when(&holds, |it| (0..=it.below(2)).for_each(|_| it.statement(depth + 1)));
            }
            _ if self.loaded.is_some() => self.access(),
            Spins => self.spin(depth),
            Retries => self.retry(depth),
            Mutex | OwnLock | Counter if !self.is_locked => self.locked(feature, depth),
            Stack => self.push_or_pop(),
            Addresses => self.use_address(),
            _ => self.access(),
        }
    }

    fn access(&mut self) {
        let (plain, value) =
            (format!("getelementptr (i32, ptr @data, i64 {})", self.below(5) / 4), self.stored_value());
        let seen = match self.below(16) {
            0..3 if self.has(PlainData) && !self.has(Notes) => self.value(format!("load i32, ptr {plain}")),
            pick if self.has(Notes) && pick < 5 || self.has(PlainData) && [4, 14, 15].contains(&pick) => {
                return self.emit(format!("  store i32 {value}, ptr {plain}"));
            }
            5 if self.loaded.is_none() => {
                let own = self.value("load i32, ptr @own".into());
                self.emit(format!("  store i32 {value}, ptr @own"));
                own
            }
            6 if self.below(2) == 0 => {
                let order = self.pick(&["acquire", "release", "seq_cst"]);
                return self.emit(format!("  fence {order}"));
            }
            7 if self.has(Heap) => {
                let block = self.value("load ptr, ptr @pointers".into());
                let old = self.value(format!("atomicrmw add ptr {block}, i64 1 monotonic"));
                self.value(format!("trunc i64 {old} to i32"))
            }
            8 if self.has(Counter) || self.has(OwnLock) => self.load("@lock"),
            pick => {
                let cell = self.cell();
                match pick % 5 {
                    0 | 1 => self.load(&cell),
                    2 if self.loaded.is_none() => {
                        let operation = self.pick(&["add", "xchg"]);
                        self.update(operation, &cell, &value)
                    }
                    _ => return self.store(&cell, &value),
                }
            }
        };
        self.observe(&seen);
    }

    /// Perhaps a statement, in a turn that has loaded a value.
    fn in_turn(&mut self, loaded: &str, depth: usize) {
        let outer = self.loaded.replace(loaded.into());
        match self.below(4) {
            0 => {}
            1 => {
                let is_first = self.compare("eq", loaded, 0);
                self.when(&is_first, Self::access);
            }
            _ => self.statement(depth + 1),
        }
        self.loaded = outer;
    }

    fn spin(&mut self, depth: usize) {
        let (flag, header) = (self.flag(), self.label());
        let leaves = match self.below(5) {
            0 => {
                self.in_turn("0", depth);
                self.value(format!("call i1 @holds(ptr {flag}, i32 1)"))
            }
            1 => {
                let first = self.load(flag);
                self.in_turn(&first, depth);
                let second = self.load(flag);
                self.value(format!("icmp eq i32 {first}, {second}"))
            }
            _ => {
                let seen = self.load(flag);
                self.in_turn(&seen, depth);
                self.compare("ne", &seen, 0)
            }
        };
        self.close_loop(&leaves, &header);
    }

    /// A loop that adds by compare-exchange, and either reloads in each turn or goes on with what it lost to.
    fn retry(&mut self, depth: usize) {
        let (flag, reloads) = (self.flag(), self.below(2) == 0);
        if !reloads {
            let first = self.load(flag);
            self.emit(format!("  store i32 {first}, ptr %old"));
        }
        let header = self.label();
        let old = if reloads { self.load(flag) } else { self.value("load i32, ptr %old".into()) };
        self.in_turn(&old, depth);
        let new = self.value(format!("add i32 {old}, 1"));
        let [seen, wrote] = self.exchange(flag, "i32", &old, &new);
        self.emit(format!("  store i32 {seen}, ptr %old"));
        if self.below(3) == 0 {
            let (has_lost, outer) = (self.value(format!("xor i1 {wrote}, true")), self.loaded.replace(old.clone()));
            self.when(&has_lost, Self::access);
            self.loaded = outer;
        }
        self.close_loop(&wrote, &header);
        self.observe(&old);
        if self.below(2) == 0 {
            let done = self.flag();
            self.store(done, "3");
        }
    }

    /// A statement under a lock, or a loop that polls under it.
    fn locked(&mut self, kind: Feature, depth: usize) {
        let header = (self.below(3) == 0).then(|| self.label());
        match kind {
            Mutex => self.emit("  call i32 @pthread_mutex_lock(ptr @mutex)"),
            OwnLock => self.take_flag(),
            _ => self.take_counter(),
        }
        self.is_locked = true;
        let leaves = header.is_some().then(|| {
            let flag = self.flag();
            let seen = self.load(flag);
            self.in_turn(&seen, depth + 1);
            self.compare("ne", &seen, 0)
        });
        if header.is_none() {
            self.statement(depth + 1);
        }
        self.is_locked = false;
        match kind {
            Mutex => self.emit("  call i32 @pthread_mutex_unlock(ptr @mutex)"),
            OwnLock => self.store("@lock", "0"),
            _ => _ = self.update("sub", "@lock", "1"),
        }
        header.zip(leaves).into_iter().for_each(|(header, leaves)| self.close_loop(&leaves, &header));
    }

    fn take_flag(&mut self) {
        let header = self.label();
        let taken = if self.below(2) == 0 {
            let old = self.update("xchg", "@lock", "1");
            self.compare("eq", &old, 0)
        } else {
            let [_, wrote] = self.exchange("@lock", "i32", "0", "1");
            wrote
        };
        self.close_loop(&taken, &header);
    }

    /// Adds one, and takes it back while that makes too many. The first try may come before the loop.
    fn take_counter(&mut self) {
        let (room, is_peeled, waits) = (self.pick(&[1, 1, 2]), self.below(2) == 0, self.below(2) == 0);
        let add = |it: &mut Self| {
            let old = it.update("add", "@lock", "1");
            it.emit(format!("  store i32 {old}, ptr %old"));
        };
        is_peeled.then(|| add(self));
        let header = self.label();
        (!is_peeled).then(|| add(self));
        let old = self.value("load i32, ptr %old".into());
        let is_full = self.compare("uge", &old, room);
        self.when(&is_full, |it| {
            it.update("sub", "@lock", "1");
            if waits {
                let inner = it.label();
                let seen = it.load("@lock");
                let has_room = it.compare("ult", &seen, room);
                it.close_loop(&has_room, &inner);
            }
            is_peeled.then(|| add(it));
            let unreached = it.name();
            it.emit(format!("  br label %{header}\n{unreached}:"));
        });
    }

    /// Treiber's stack, whose nodes hold only their links. A node that is taken may be freed.
    fn push_or_pop(&mut self) {
        let node = (self.below(2) == 0).then(|| self.value("call ptr @block()".into()));
        let (header, order, link) = (self.label(), self.order("acquire"), self.pick(&["", "", "atomic"]));
        let link_order = if link.is_empty() { "" } else { "monotonic" };
        let top = self.value(format!("load atomic ptr, ptr {TOP} {order}, align 8"));
        let is_there = self.value(format!("icmp ne ptr {top}, null"));
        if let Some(node) = node {
            self.emit(format!("  store {link} ptr {top}, ptr {node} {link_order}, align 8"));
            let [_, wrote] = self.exchange(TOP, "ptr", &top, &node);
            return self.close_loop(&wrote, &header);
        }
        self.when(&is_there, |it| {
            let next = it.value(format!("load {link} ptr, ptr {top} {link_order}, align 8"));
            let [_, wrote] = it.exchange(TOP, "ptr", &top, &next);
            it.close_loop(&wrote, &header);
            it.observe("1");
            if it.below(3) == 0 {
                it.emit(format!("  call void @free(ptr {top})"));
            }
        });
    }

    /// Compares the address of its thread-local with the one that was offered last.
    fn use_address(&mut self) {
        let other = self.value(format!("atomicrmw xchg ptr {LAST}, ptr @own monotonic"));
        let predicate = self.pick(&["eq", "ult", "ugt"]);
        let holds = self.value(format!("icmp {predicate} ptr {other}, @own"));
        let seen = self.value(format!("zext i1 {holds} to i32"));
        self.observe(&seen);
    }

    fn meet(&mut self) {
        let result = self.value("call i32 @pthread_barrier_wait(ptr @barrier)".into());
        if self.below(3) == 0 {
            self.observe(&result);
        }
    }
}

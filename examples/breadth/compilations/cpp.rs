//! Draws C++ with atomics among exceptions, coroutines and statics. It needs no header, and is never run.

use super::Random;

const PRELUDE: &str = include_str!("prelude.h");

const TYPES: [(usize, &str); 6] = [(2, "byte"), (1, "half"), (5, "word"), (4, "wide"), (1, "pair"), (1, "next_word()")];
const LOADS: [&str; 3] = ["RELAXED", "ACQUIRE", "SEQ_CST"];
const STORES: [&str; 3] = ["RELAXED", "RELEASE", "SEQ_CST"];
const UPDATES: [&str; 5] = ["RELAXED", "ACQUIRE", "RELEASE", "ACQ_REL", "SEQ_CST"];
const OPERATIONS: [&str; 9] = [
    "fetch_add",
    "fetch_sub",
    "fetch_or",
    "fetch_and",
    "fetch_xor",
    "fetch_nand",
    "exchange_n",
    "sub_fetch",
    "or_fetch",
];

/// Where a statement is, which decides what it may do.
#[derive(Clone, Copy)]
struct Context {
    depth: usize,
    may_suspend: bool,
    leave: &'static str,
}

struct Composer<'a> {
    random: &'a mut Random,
    names: usize,
}

pub fn unit(random: &mut Random) -> String {
    let mut composer = Composer { random, names: 0 };
    (0..3).fold(PRELUDE.to_owned(), |text, number| text + &composer.function(number))
}

impl Composer<'_> {
    fn function(&mut self, number: usize) -> String {
        let is_coroutine = self.random.percent(25);
        let (result, leave) = if is_coroutine { ("Task", "co_return x;") } else { ("long", "return x;") };
        let body = self.statements(2, 6, Context { depth: 0, may_suspend: is_coroutine, leave });
        let restrict = self.random.pick(&["", "", "__restrict"]);
        format!("{result} f{number}(Shared *{restrict} p, Shared *q, long x) {{\n{body}{leave}\n}}\n")
    }

    fn statements(&mut self, least: usize, most: usize, context: Context) -> String {
        (0..self.random.between(least, most)).map(|_| self.statement(context) + "\n").collect()
    }

    fn block(&mut self, context: Context) -> String {
        format!("{{\n{}}}", self.statements(1, 2, Context { depth: context.depth + 1, ..context }))
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("n{}", self.names)
    }

    fn object(&mut self) -> &'static str {
        self.random.weighted(&[(6, "p->"), (3, "q->"), (2, "global."), (1, "instance().")])
    }

    fn atomic(&mut self) -> String {
        format!("&{}{}", self.object(), self.random.weighted(&TYPES))
    }

    fn plain(&mut self) -> String {
        match self.random.below(10) {
            0 => "per_thread".to_owned(),
            1 => format!("{}level", self.object()),
            _ => format!("{}data[{}]", self.object(), self.random.pick(&["0", "1", "2", "3", "x & 3"])),
        }
    }

    fn order(&mut self, orders: &[&str]) -> String {
        // An order that is known only at run time becomes a switch.
        if self.random.percent(3) { "(int)x".to_owned() } else { format!("__ATOMIC_{}", self.random.pick(orders)) }
    }

    fn operand(&mut self) -> &'static str {
        self.random.pick(&["0", "1", "1", "-1", "x", "x + 2"])
    }

    fn value(&mut self) -> String {
        match self.random.below(12) {
            0..4 => format!("__atomic_load_n({}, {})", self.atomic(), self.order(&LOADS)),
            4..7 => self.update(),
            7 => {
                let (weak, success, failure) = (self.random.below(2), self.order(&UPDATES), self.order(&LOADS));
                format!("EXCHANGE({}, {}, {weak}, {success}, {failure})", self.atomic(), self.operand())
            }
            8 => "work(x)".to_owned(),
            _ => self.plain(),
        }
    }

    fn update(&mut self) -> String {
        let operation = self.random.pick(&OPERATIONS);
        format!("__atomic_{operation}({}, {}, {})", self.atomic(), self.operand(), self.order(&UPDATES))
    }

    fn condition(&mut self) -> String {
        format!("{} {}", self.value(), self.random.pick(&["== 0", "!= 0", "== 1", "> x", "!= x"]))
    }

    fn statement(&mut self, context: Context) -> String {
        match self.random.below(if context.depth < 2 { 32 } else { 21 }) {
            0..4 => format!("x += {};", self.value()),
            4..7 => format!("{} {} {};", self.plain(), self.random.pick(&["=", "+="]), self.operand()),
            7..10 => format!("__atomic_store_n({}, {}, {});", self.atomic(), self.operand(), self.order(&STORES)),
            10 | 11 => self.update() + ";",
            12 => format!(
                "__atomic_{}_fence({});",
                self.random.pick(&["thread", "thread", "signal"]),
                self.order(&UPDATES[1..])
            ),
            13 => format!("static long {0} = {1}; x += {0};", self.name(), self.value()),
            14 => format!("{} {}(p);", self.random.pick(&["Lock", "Reference"]), self.name()),
            15 => self.random.pick(&["work(x);", "q->visit(x);", "p->record = q->record;", "delete q;"]).to_owned(),
            16 => format!("if ({}) throw x;", self.condition()),
            17 => format!("if ({}) {}", self.condition(), context.leave),
            18 => {
                format!("{{ {0} {1} = 0; x += {2}(&{1}); }}", "int", self.name(), self.random.pick(&["bump", "lend"]))
            }
            19 | 20 if context.may_suspend => "x += co_await Event{p};".to_owned(),
            19 | 20 => format!("while ({}) {{}}", self.condition()),
            _ => self.compound(context),
        }
    }

    fn compound(&mut self, context: Context) -> String {
        let body = self.block(context);
        match self.random.below(11) {
            0..3 => format!("if ({}) {body} else {}", self.condition(), self.block(context)),
            3 => format!("while ({}) {body}", self.condition()),
            4 => format!("for (long {0} = 0; {0} < {1}; {0}++) {body}", self.name(), self.random.pick(&["2", "x"])),
            5 => format!("do {body} while ({});", self.random.pick(&["0", "work(x)", "1"])),
            6..9 => {
                let (caught, handler) = (self.random.pick(&["...", "long"]), Context { may_suspend: false, ..context });
                format!("try {{ work(x); {body} }} catch ({caught}) {}", self.block(handler))
            }
            9 => {
                let arms: String =
                    (1..5).map(|case| format!("case {case}: {} break;\n", self.block(context))).collect();
                format!("switch ((int){}) {{\ncase 0: {body}\n{arms}}}", self.value())
            }
            _ => format!(
                "[&]() -> long {{ {} return x; }}();",
                self.block(Context { may_suspend: false, leave: "return x;", ..context })
            ),
        }
    }
}

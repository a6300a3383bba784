//! The C or C++ text of programs. Functions and objects that nothing mentions are left out.

use super::spelling::{PARAMETER_NAMES, Speller, bits, type_name};
use super::syntax::*;

/// One unit with all the programs, and the table that the runtime goes through.
pub fn unit(programs: &[Program]) -> String {
    let row = |it: &Program| format!("  {{{0}, {1:#x}, function{ENTRY}_{0}}},\n", it.seed, it.mode);
    let (code, rows): (String, String) = programs.iter().map(|it| (program(it), row(it))).unzip();
    format!("#include \"runtime.h\"\n{code}\nconst struct program programs[] = {{\n{rows}  {{}}\n}};\n")
}

fn program(program: &Program) -> String {
    let speller = Speller { program, function: ENTRY };
    let mut bodies: Vec<(usize, String)> = Vec::new();
    for function in 0..program.functions.len() {
        if function == ENTRY || bodies.iter().any(|(_, body)| body.contains(&speller.global("function", function))) {
            bodies.push((function, Speller { program, function }.block(&program.functions[function].body, 1)));
        }
    }
    let all: String = bodies.iter().map(|(_, body)| body.as_str()).collect();
    let functions: String = bodies
        .iter()
        .rev()
        .map(|(function, body)| Speller { program, function: *function }.definition(body, &all))
        .collect();
    let mut text = format!("\n// Seed {}\n", program.seed);
    for (index, &object) in program.objects.iter().enumerate() {
        let [name, published] = ["object", "published"].map(|kind| speller.global(kind, index));
        if functions.contains(&name) {
            text += &static_object(object, &name);
        } else if functions.contains(&published) {
            text += &format!("void *{published};\n");
        }
    }
    if let stored = speller.global("stored", 0)
        && functions.contains(&stored)
    {
        text += &format!("__thread task *{stored};\n");
    }
    text + &functions
}

fn declarator(shape: Shape, name: &str) -> String {
    match shape {
        Shape::Fields => format!("struct fields {name}"),
        Shape::Record => format!("struct record {name}"),
        Shape::Array(scalar) => format!("{} {name}[{}]", type_name(scalar), SIZE / scalar.size()),
        Shape::Unions => format!("union cell {name}[{}]", SIZE / 8),
        Shape::Untyped => format!("u8 {name}[{SIZE}]"),
    }
}

fn static_object(Object { shape, storage, .. }: Object, name: &str) -> String {
    let object = declarator(shape, name) + " __attribute__((aligned(8)))";
    match storage {
        Storage::Static => format!("static {object};\n"),
        Storage::Weak => format!("{object} __attribute__((weak));\n"),
        Storage::Constant => format!("static const {object} = {{1, 2, 3, 4}};\n"),
        Storage::ThreadLocal => format!("__thread {object};\n"),
        Storage::Aliased => {
            let alias = declarator(shape, &format!("{name}_alias"));
            format!("{object};\nextern {alias} __attribute__((aligned(8), weak, alias(\"{name}\")));\n")
        }
        Storage::Section => {
            format!("{object} __attribute__((used, section(\"{name}_set\")));\nextern u64 __start_{name}_set[];\n")
        }
        _ => format!("{object};\n"),
    }
}

fn own_object(Object { shape, storage, .. }: Object, name: &str) -> String {
    let size = if shape == Shape::Record { "sizeof(struct record)".into() } else { SIZE.to_string() };
    let memory = match storage {
        Storage::Stack => {
            let object = declarator(shape, &format!("{name}_object"));
            return format!("  {object} __attribute__((aligned(8))) = {{}};\n  void *{name} = &{name}_object;\n");
        }
        Storage::Calloc => format!("__builtin_calloc(1, {size})"),
        Storage::Malloc => format!("__builtin_memset(__builtin_malloc({size}), 0, {size})"),
        Storage::Arena => format!("__builtin_memset(::operator new({size}), 0, {size})"),
        Storage::Pool => format!("from_pool({size})"),
        _ => "map_page()".into(),
    };
    format!("  void *{name} = {memory};\n")
}

impl Speller<'_> {
    /// `all` is the text of every body of the program.
    fn definition(self, body: &str, all: &str) -> String {
        let function = &self.program.functions[self.function];
        let mut parameters = String::new();
        for (kind, name) in function.parameters.iter().zip(PARAMETER_NAMES).filter(|_| self.function != ENTRY) {
            parameters += &match kind {
                Parameter::Plain => format!("void *{name}, "),
                Parameter::Restrict => format!("void *__restrict {name}, "),
                Parameter::Reference => format!("REFERENCE({name}), "),
                Parameter::ByValue => format!("struct fields {name}, "),
            };
        }
        let linkage = match function.linkage {
            Linkage::External => "NOINLINE",
            Linkage::Static => "static NOINLINE",
            Linkage::Weak => "__attribute__((weak))",
            Linkage::Inline if self.program.flavour.cpp => "inline",
            Linkage::Inline => "static inline",
        };
        let is_hooked = self.program.is_hooked(self.function);
        let unhooked = if self.program.flavour.has_entry_hooks() && !is_hooked { "UNHOOKED " } else { "" };
        let name = self.global("function", self.function);
        let volatile = if !self.program.flavour.cpp && body.contains("TRY") { "volatile " } else { "" };
        let mut text = format!("{unhooked}{linkage} u64 {name}({parameters}unsigned mode) {{\n");
        text += &format!("  {volatile}u64 h = mode;\n  const unsigned i = 0;\n");
        for variable in (0..VARIABLES).map(|index| format!("v{index}")).filter(|name| body.contains(name)) {
            text += &format!("  void *{volatile}{variable} = 0;\n");
        }
        for local in (0..SAVED).map(|index| format!("saved{index}")).filter(|name| body.contains(name)) {
            text += &format!("  {volatile}u64 {local} = 0;\n");
        }
        // Otherwise LLVM would infer that the function writes no global, though its hook does.
        if is_hooked {
            text += "  calls++;\n";
        }
        format!("{text}{}{body}  return h;\n}}\n", self.set_up(body, all))
    }

    fn set_up(self, body: &str, all: &str) -> String {
        let mut text = String::new();
        for (index, &object) in self.program.objects.iter().enumerate() {
            let (name, published) = (format!("own{index}"), self.global("published", index));
            // Each object in the arena takes its slot, and escapes, since LLVM too relies on `noalias` until then.
            let publishes = object.storage == Storage::Arena || all.contains(&published);
            let exists = object.owner == Some(self.function) && (publishes || body.contains(&name));
            if exists {
                text += &own_object(object, &name);
            }
            if exists && publishes {
                text += &format!("  {published} = {name};\n");
            }
            if self.function == ENTRY && object.shape == Shape::Record && (exists || object.owner.is_none()) {
                text += &format!("  prepare(&{});\n", self.control(&Pointer::Named(index)));
            }
        }
        if self.function == ENTRY && all.contains(".callee") {
            text += "  start_other_thread();\n";
        }
        text
    }

    fn block(self, block: &[Statement], depth: usize) -> String {
        let mut text = String::new();
        for statement in block {
            let mut blocks = statement.blocks.iter();
            for line in self.lines(statement) {
                text += &match line.as_str() {
                    BLOCK => self.block(blocks.next().expect("each hole has a block"), depth + 1),
                    line => format!("{}{line}\n", "  ".repeat(depth)),
                };
            }
        }
        text
    }

    /// A line that is [`BLOCK`] is a hole for the statement's next block.
    fn lines(self, Statement { id, action, blocks }: &Statement) -> Vec<String> {
        let hole = || BLOCK.to_owned();
        match action {
            Action::If(condition) => {
                let otherwise = ["} else {".into(), hole()].into_iter().filter(|_| !blocks[1].is_empty());
                [format!("if ({}) {{", self.condition(condition)), hole()]
                    .into_iter()
                    .chain(otherwise)
                    .chain(["}".into()])
                    .collect()
            }
            Action::Loop(repetition) => self.loop_lines(*id, repetition),
            Action::Cleanup => vec!["ON_EXIT".into(), hole(), "OF".into(), hole(), "END_SCOPE".into()],
            Action::Try => vec!["TRY".into(), hole(), "CATCH".into(), hole(), "END_TRY".into()],
            Action::Locked(record, lock) => {
                vec![self.idiom(lock.take, record, "locks"), hole(), self.idiom(lock.give, record, "locks")]
            }
            Action::Hidden(page) => {
                let set = |accessible| format!("set_accessible({}, {accessible});", self.pointer(page));
                vec![set(0), hole(), set(1)]
            }
            Action::Delegate(record, handover, call) => {
                let (control, callee) = (self.control(record), self.global("function", call.callee));
                let fields = ["callee", "arguments[0]", "arguments[1]", "arguments[2]", "mode"].into_iter();
                let values = [callee].into_iter().chain(self.arguments(call));
                let mut lines: Vec<_> =
                    fields.zip(values).map(|(field, value)| format!("{control}.{field} = {value};")).collect();
                let steps = handover.send.iter().chain(&[BLOCK]).chain(handover.wait).chain(&["MIX(@.result);"]);
                lines.extend(steps.map(|step| self.idiom(step, record, "handover")));
                lines
            }
            _ => vec![self.simple(action)],
        }
    }

    fn loop_lines(self, id: usize, repetition: &Repetition) -> Vec<String> {
        let Repetition { halved, more, until, tests_last, side_entry } = repetition;
        let turns = format!("(mode >> {}) + {more}", TURNS_SHIFT + u32::from(*halved));
        let goes_on = until.as_ref().map_or("1".into(), |until| format!("!{}", self.condition(until)));
        let jump = side_entry.as_ref().map(|side| format!(" if ({}) goto side{id};", self.condition(side)));
        let label = jump.is_some().then(|| format!("side{id}:;"));
        let (head, tail) = if *tests_last {
            ("do".into(), format!(" while ({goes_on} && ++i < {turns});"))
        } else {
            (format!("for (; i < {turns} && {goes_on}; i++)"), String::new())
        };
        let start = format!("{{ unsigned i = 0;{} {head} {{", jump.unwrap_or_default());
        [start, BLOCK.into()].into_iter().chain(label).chain([BLOCK.into(), format!("}}{tail} }}")]).collect()
    }

    fn idiom(self, text: &str, record: &Pointer, locks: &str) -> String {
        text.replace('$', &format!("@.{locks}")).replace('@', &self.control(record))
    }

    fn simple(self, action: &Action) -> String {
        match action {
            Action::Read(place, usage) => self.consume(&self.read(place), place.scalar, *usage),
            Action::ReadOrDefault(condition, place) => {
                let (ty, default) = (type_name(place.scalar), self.value(&Value::Constant(7), place.scalar));
                let chosen = format!("*({} ? ({ty} *){} : &spare)", self.condition(condition), self.address(place));
                format!("{{ {ty} spare = {default}; {} }}", self.consume(&chosen, place.scalar, Usage::Mixed))
            }
            Action::Save(local, place) => format!("saved{local} = {};", bits(&self.read(place), place.scalar)),
            Action::Recall(local) => format!("MIX(saved{local});"),
            Action::Write(place, value) => self.write(place, &self.value(value, place.scalar)),
            Action::Add(place, value) => {
                self.write(place, &format!("{} + {}", self.read(place), self.value(value, place.scalar)))
            }
            Action::Fill { to, length, longer, byte } => {
                let more =
                    longer.as_ref().map(|longer| format!(" + 4 * {}", self.condition(longer))).unwrap_or_default();
                format!("__builtin_memset({}, {}, {length}{more});", self.pointer(to), self.value(byte, Scalar::U8))
            }
            Action::Copy { to, from, length, may_overlap } => {
                let function = if *may_overlap { "memmove" } else { "memcpy" };
                format!("__builtin_{function}({}, {}, {length});", self.pointer(to), self.pointer(from))
            }
            Action::Digest(start, length) => format!("MIX(digest({}, {length}));", self.pointer(start)),
            Action::Assign(variable, pointer) => format!("v{variable} = {};", self.pointer(pointer)),
            Action::Signal(record, signal) => self.idiom(signal.text, record, "locks"),
            Action::SetStop(record, stopped) => {
                format!("__atomic_store_n(&{}.stop, {}, RELEASE);", self.control(record), u8::from(*stopped))
            }
            Action::Call(call, route) => {
                let (callee, stored) = (self.global("function", call.callee), self.global("stored", 0));
                let arguments = self.arguments(call).join(", ");
                match route {
                    Route::Direct => format!("MIX({callee}({arguments}));"),
                    Route::Stored => {
                        format!("{stored} = {callee}; __atomic_thread_fence(ACQUIRE); MIX({stored}({arguments}));")
                    }
                    Route::Callback => format!("MIX(call_back({callee}, {arguments}));"),
                }
            }
            Action::Check(condition) => format!("throw_if({});", self.condition(condition)),
            Action::Leave(Exit::Break) => "break;".into(),
            Action::Leave(Exit::Continue) => "continue;".into(),
            Action::Leave(Exit::Return) => "return h;".into(),
            Action::Leave(Exit::Throw) => "THROW;".into(),
            _ => unreachable!("it has blocks"),
        }
    }
}

const BLOCK: &str = "";

//! The second oracle: programs of two threads, one of which calls the function. Under `explore`'s model of IR, the
//! target may add no final state to those of the source.

use serde_json::Value as Json;

use super::compose::constant;
use super::print;
use super::random::Random;
use super::syntax::*;

pub const THREADS: &str = "caller,other";

/// The steps of the thread that calls the function, and of the other. In a step, `F` and `G` are the flags, `D` is some
/// data of type `T`, and `#` makes a name unique.
type Script = [&'static [&'static str]; 2];

/// Messages in each direction. The function may be a whole side, or only its flag or its fence.
const USUAL: [Script; 7] = [
    [&[CALL], &[WRITE, RELEASE]],
    [&[CALL, READ], &[WRITE, RELEASE]],
    [&[POLL, CALL, READ], &[WRITE, RELEASE]],
    [&[CALL], &[ACQUIRE, READ]],
    [&[WRITE, CALL], &[ACQUIRE, READ]],
    [&[WRITE, CALL, RELAXED], &[ACQUIRE, READ]],
    [&[CALL], &[ACQUIRE, WRITE, RELEASE]],
];
const RARE: [Script; 7] = [
    [&[CALL], &[ACQUIRE, WRITE, "store atomic i8 1, G release, align 1"]],
    [&[CALL], &[READ, RELEASE]],
    [&[CALL], &["%n# = atomicrmw add F, i8 1 acq_rel\nstore i8 %n#, ptr @note#", READ]],
    [&["store atomic i8 1, G monotonic, align 1", CALL, POLL], &[RELEASE, "fence seq_cst", POLL_OTHER]],
    [&[CALL], &[ACQUIRE, POLL_OTHER]],
    [&[CALL], &["store atomic i8 2, G monotonic, align 1", RELEASE, "store atomic i8 3, F monotonic, align 1"]],
    [&[CALL], &[WRITE]],
];
/// For a function that returns a pointer.
const PUBLICATION: Script = [&[CALL, "store atomic ptr %result, ptr @slot monotonic, align 8"], &[RECEIVE]];
const MOST_STEPS: usize = 3;

const CALL: &str = "C";
const POLL: &str = "%n# = load atomic i8, F monotonic, align 1\nstore i8 %n#, ptr @note#";
const POLL_OTHER: &str = "%n# = load atomic i8, G monotonic, align 1\nstore i8 %n#, ptr @note#";
const RELAXED: &str = "store atomic i8 1, F monotonic, align 1";
const WRITE: &str = "store T 5, D";
const READ: &str = "%n# = load T, D\nstore T %n#, ptr @note#";
const RELEASE: &str = "store atomic i8 1, F release, align 1";
/// The thread goes on only if it sees the flag set.
const ACQUIRE: &str = "%n# = load atomic i8, F acquire, align 1\nstore i8 %n#, ptr @note#
%set# = icmp ne i8 %n#, 0\nbr i1 %set#, label %on#, label %end\non#:";
const RECEIVE: &str = "%cell = load atomic ptr, ptr @slot acquire, align 8\n%set = icmp ne ptr %cell, null
br i1 %set, label %on, label %end\non:\n%byte = load i8, ptr %cell\nstore i8 %byte, ptr @note#";

/// `explore` ignores alignments and ranges and takes `unordered` for relaxed, so it would miss what they allow the source.
pub fn applies(pair: &Pair) -> bool {
    let is_missed = |it: &&Instruction| ["align 2", "range", "unordered"].iter().any(|word| it.has(word));
    pair.is_concurrent && !pair.source.body.all_instructions().iter().any(is_missed)
}

/// The texts that complete a module with either function.
pub fn draw(pair: &Pair) -> Vec<String> {
    let random = &mut Random::new(!pair.seed);
    let rare: Vec<_> = (0..random.between(1, 2)).map(|_| random.pick(&RARE)).collect();
    let publication = (pair.source.result.0 == Type::Pointer).then_some(PUBLICATION);
    USUAL.into_iter().chain(rare).chain(publication).map(|script| program(random, pair, script)).collect()
}

fn program(random: &mut Random, pair: &Pair, script: Script) -> String {
    let [flag, gate] = if random.percent(85) { FLAGS } else { [FLAGS[1], FLAGS[0]] }.map(|it| Operand::Global(it, 0));
    let [x, y] = DATA;
    // Data that the caller touches is best kept out of the function's way.
    let apart = if script[0].len() > 1 { 20 } else { 1 };
    let (ty, object, offset) =
        random.weighted(&[(2, ("i16", x, 0)), (2, ("i8", x, 0)), (3, ("i8", x, 1)), (apart, ("i16", y, 0))]);
    let holes = [("F", flag), ("G", gate), ("D", Operand::Global(object, offset))];
    let call = call(random, pair);
    let [caller, other] = [0, 1].map(|thread| {
        let line = |(index, line): (usize, &&str)| {
            let line = line.replace('#', &(MOST_STEPS * thread + index).to_string()).replace('T', ty) + "\n";
            holes.iter().fold(line, |line, (hole, it)| line.replace(hole, &print::typed(*it))).replace(CALL, &call)
        };
        script[thread].iter().enumerate().map(line).collect::<String>()
    });
    let (result, returned) = match pair.source.result.0 {
        Type::Void | Type::Pointer => (Type::Void, ""),
        ty => (ty, "%result"),
    };
    let notes: String = (0..2 * MOST_STEPS).map(|index| format!("@note{index} = global i16 0\n")).collect();
    let caller = format!("define {result} @caller() {{\n{caller}ret {result} {returned}\n}}\n");
    format!("{notes}{caller}define void @other() {{\n{other}br label %end\nend:\nret void\n}}\n")
}

fn call(random: &mut Random, pair: &Pair) -> String {
    let argument = |&(ty, _): &(Type, Marks)| {
        print::typed(if ty == Type::Pointer { Operand::Global(random.pick(&DATA), 0) } else { constant(random, ty) })
    };
    let arguments = pair.source.parameters.iter().map(argument).collect::<Vec<_>>().join(", ");
    let (ty, name) = (pair.source.result.0, print::name(pair.seed));
    format!("{}call {ty} @{name}({arguments})", if ty == Type::Void { "" } else { "%result = " })
}

/// From `explore`'s reports. None if nothing can be concluded, and else what only the target can do.
pub fn compare(source: &Json, target: &Json) -> Option<Option<String>> {
    let (allowed, reached) = (source["states"].as_array()?, target["states"].as_array()?);
    let is_cut = source["bounds"].as_array().is_some_and(|bounds| !bounds.is_empty());
    if is_cut || ["undefined", "loop_bound_hit", "freeze_sampled"].iter().any(|flag| source[flag] == true) {
        return None;
    }
    if target["undefined"] == true {
        return Some(Some(format!("undefined behaviour: {}", target["undefined_because"])));
    }
    // The names of the heap's blocks depend on how many there are.
    let covers = |old: &Json, new: &Json| {
        let is_covered = |(item, value): (&String, &Json)| {
            item == "slot" || old.get(item).is_none_or(|old| old == value || old == "undef")
        };
        new.as_object().into_iter().flatten().all(is_covered)
    };
    Some(reached.iter().find(|new| !allowed.iter().any(|old| covers(old, new))).map(|new| format!("the state {new}")))
}

//! Every kind of atomic write, at every width, on every machine.
//!
//! Each function loads a `double`, makes its atomic write, and then stores a `double`.

use crate::machine::{Code, MACHINES, Machine};
use crate::support::{AARCH64, PPC64, PPC64LE, Scratch};

const PLAIN_LOAD: &str = "ldr d|lfd|lxsd";
const PLAIN_STORE: &str = "str d|stfd|stxsd";
const RELEASING: &str = "stlr|stlur|stlx|stilp|swpl|swppl|casl|caspl|ldaddl|ldclrl|ldclrpl|ldumaxl";
const RELAXED: &str = "str |strb|strh|stp|stx|swp|cas|ldadd|ldclr|ldumax|bl __a|stb|sth|stw|std|stq|stfs|stfd";

const INTEGERS: [(&str, u32); 5] = [("i8", 1), ("i16", 2), ("i32", 4), ("i64", 8), ("i128", 16)];
const OTHERS: [(&str, u32); 3] = [("ptr", 8), ("float", 4), ("double", 8)];

fn function(name: &str, ty: &str, write: &str, attributes: &str) -> String {
    format!(
        "define double @{name}(ptr noalias %from, ptr noalias %p, ptr noalias %to, {ty} %v, {ty} %w, double %d) {attributes} {{
           %early = load double, ptr %from
           {write}
           store double %d, ptr %to
           ret double %early
         }}\n"
    )
}

fn stores() -> String {
    let mut code = String::new();
    for (ty, align) in INTEGERS.into_iter().chain(OTHERS) {
        for (kind, volatile, ordering, attributes) in [
            ("monotonic", "", "monotonic", ""),
            ("unordered", "", "unordered", ""),
            ("volatile", "volatile", "monotonic", ""),
            ("optnone", "", "monotonic", "noinline optnone"),
        ] {
            let store = format!("store atomic {volatile} {ty} %v, ptr %p {ordering}, align {align}");
            code += &function(&format!("{kind}_{ty}"), ty, &store, attributes);
        }
    }
    code
}

fn rmws() -> String {
    let mut code = String::new();
    for (ty, align) in INTEGERS.into_iter().chain(OTHERS) {
        let operations: &[&str] = match ty {
            "ptr" => &["xchg", "cmpxchg"],
            "float" => &["xchg", "fadd"],
            "double" => &["xchg"],
            // LLVM 22 cannot compile a 128-bit `umax` for Power.
            "i128" => &["xchg", "add", "and", "cmpxchg", "cmpxchg weak"],
            _ => &["xchg", "add", "and", "nand", "umax", "cmpxchg", "cmpxchg weak"],
        };
        for operation in operations {
            let write = if operation.starts_with("cmpxchg") {
                format!("{operation} ptr %p, {ty} %v, {ty} %w monotonic monotonic, align {align}")
            } else {
                format!("atomicrmw {operation} ptr %p, {ty} %v monotonic, align {align}")
            };
            code += &function(&format!("{}_{ty}", operation.replace(' ', "_")), ty, &write, "");
        }
    }
    code += &function("optnone", "i32", "atomicrmw volatile add ptr %p, i32 %v monotonic", "noinline optnone");
    code += &function("idempotent", "i32", "atomicrmw add ptr %p, i32 0 monotonic", "");
    code += &function("known_result", "i32", "cmpxchg ptr %p, i32 0, i32 1 monotonic monotonic", "");
    code + &function("misaligned", "i64", "cmpxchg ptr %p, i64 %v, i64 %w monotonic monotonic, align 4", "")
}

/// Runs `judge` on each function of `code`, lowered and compiled for each machine.
fn on_every_machine(code: &str, options: &str, judge: impl Fn(&Code) -> Result<(), &'static str>) {
    let mut failures = Vec::new();
    for triple in [AARCH64, PPC64LE, PPC64] {
        let scratch = Scratch::lowered(triple, code, options);
        for machine in MACHINES.iter().filter(|machine| machine.0 == triple) {
            let functions = machine.compile(&scratch, "out.ll");
            assert_eq!(functions.len(), code.matches("define ").count());
            for (name, function) in functions {
                let text: Vec<_> = function.0.iter().map(|instruction| &instruction.0[..]).collect();
                failures.extend(
                    judge(&function).err().map(|why| format!("{machine:?} {name}: {why}: {}", text.join("; "))),
                );
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn require(condition: bool, otherwise: &'static str) -> Result<(), &'static str> {
    condition.then_some(()).ok_or(otherwise)
}

fn load_then_release(code: &Code) -> Result<(), &'static str> {
    let asks_for_release = |position: usize| {
        let is_three = |text: &str| text.ends_with(", #3") || text.ends_with(", 3");
        code.0[..position].iter().any(|earlier| earlier.is("mov|li") && is_three(&earlier.0))
    };
    let release = (code.find(RELEASING).or(code.find("dmb ish|lwsync")))
        .or(code.find("bl __aarch64_").filter(|&call| code.0[call].0.ends_with("_rel")))
        .or(code.find("bl __atomic_").filter(|&call| asks_for_release(call)))
        .ok_or("nothing releases")?;
    require(code.find(PLAIN_LOAD).ok_or("no load")? < release, "the load comes late")?;
    require(code.find(RELAXED).is_none_or(|write| write >= release), "a write precedes the release")
}

fn branch_then_store(code: &Code) -> Result<(), &'static str> {
    let branch = code.0.iter().position(|instruction| instruction.is_fake_branch()).ok_or("no fake branch")?;
    require(code.depends_on_atomic_read(branch), "the branch does not depend on the read")?;
    require(branch < code.find(PLAIN_STORE).ok_or("no store")?, "the store precedes the branch")
}

#[test]
fn stores_release() {
    on_every_machine(&stores(), "", load_then_release);
}

#[test]
fn rmws_release_and_then_branch() {
    on_every_machine(&rmws(), "", |code| load_then_release(code).and(branch_then_store(code)));
}

#[test]
fn strong_writes_add_no_barrier_and_follow_the_load() {
    on_every_machine(&(stores() + &rmws()), "--stores strong", |code| {
        // At -O0 every LL/SC loop is `ldaxr` and `stlxr`, lowered or not.
        let releasing = code.find(RELEASING).filter(|_| code.find("ldax").is_none());
        require(releasing.or(code.find("dmb|lwsync|sync|isync")).is_none(), "there is a barrier")?;
        require(
            !code.0.iter().any(|it| it.is_fake_branch() || it.0.ends_with("_rel")),
            "there is a branch or a releasing call",
        )?;
        require(code.find(PLAIN_LOAD).ok_or("no load")? < code.find(RELAXED).ok_or("no write")?, "the load comes late")
    });
}

#[test]
fn the_judges_refuse_unlowered_code() {
    let scratch = Scratch::new(AARCH64, &(stores() + &rmws()));
    for machine in [Machine(AARCH64, "-O2"), Machine(AARCH64, "-O2 -mattr=+outline-atomics")] {
        for (name, code) in machine.compile(&scratch, "in.ll") {
            assert!(load_then_release(&code).is_err() && branch_then_store(&code).is_err(), "{name}");
        }
    }
    let on_argument =
        "atomicrmw add ptr %p, i32 %v release\ncall void asm sideeffect \"cbnz ${0:w}, .+4\", \"r\"(i32 %w)";
    let scratch = Scratch::new(AARCH64, &function("f", "i32", on_argument, ""));
    let code = &Machine(AARCH64, "-O2").compile(&scratch, "in.ll")["f"];
    assert_eq!(branch_then_store(code), Err("the branch does not depend on the read"));
}

#[test]
fn orderings_only_gain_release() {
    for (before, after, branches) in [
        ("atomicrmw add ptr %p, i32 %v monotonic", "i32 %v release,", true),
        ("atomicrmw add ptr %p, i32 %v acquire", "i32 %v acq_rel,", false),
        ("atomicrmw add ptr %p, i32 %v release", "i32 %v release,", true),
        ("atomicrmw add ptr %p, i32 %v acq_rel", "i32 %v acq_rel,", false),
        ("atomicrmw add ptr %p, i32 %v seq_cst", "i32 %v seq_cst,", false),
        ("cmpxchg ptr %p, i32 %v, i32 %w monotonic monotonic", "%w release monotonic,", true),
        ("cmpxchg ptr %p, i32 %v, i32 %w monotonic acquire", "%w release acquire,", true),
        ("cmpxchg weak ptr %p, i32 %v, i32 %w acquire monotonic", "%w acq_rel monotonic,", false),
        ("cmpxchg ptr %p, i32 %v, i32 %w acquire seq_cst", "%w acq_rel seq_cst,", false),
        ("store atomic i32 %v, ptr %p seq_cst, align 4", "%p seq_cst,", false),
        (
            "store atomic i32 %v, ptr %p syncscope(\"singlethread\") monotonic, align 4",
            "\"singlethread\") release,",
            false,
        ),
    ] {
        let output = Scratch::lowered(AARCH64, &function("f", "i32", before, ""), "").function("f");
        assert!(output.contains(after) && output.contains("cbnz") == branches, "{output}");
    }
}

#[test]
fn unusual_types_and_places_are_lowered_and_assemble() {
    let code = crate::support::read_testdata("unusual.ll");
    for triple in
        [AARCH64, "aarch64_be-linux-gnu", "arm64-apple-macosx", "aarch64-pc-windows-msvc", PPC64, "powerpc64-ibm-aix"]
    {
        let scratch = Scratch::lowered(triple, &code, "");
        let output = scratch.read("out.ll");
        let is_rmw = |line: &&str| line.contains("= atomicrmw") || line.contains("= cmpxchg");
        let writes: Vec<_> = output.lines().filter(|line| is_rmw(line) || line.contains("store atomic")).collect();
        assert!(writes.iter().all(|line| line.contains(" release")), "{output}");
        assert_eq!(output.matches(".+4").count(), writes.into_iter().filter(is_rmw).count(), "{output}");
        scratch.succeed("llc-22", "-O2 -filetype=obj out.ll -o out.o");
    }
}

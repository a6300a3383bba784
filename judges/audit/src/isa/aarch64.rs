//! AArch64, with LSE, LSE2, LSE128, LSFE and the three levels of RCpc.

use super::{Access, Acquire, Form, Instruction, Meaning, Orders};

/// They neither access memory nor order it, whatever LLVM's tables fear.
const HARMLESS: &str = "nop hint yield wfe wfi wfet wfit sev sevl bti csdb sb esb clrex prfm prfum prfb prfh prfw prfd \
    rprfm brk udf hlt mrs msr .tlsdesccall pac* aut* xpac* irg rdffr* setffr wrffr smstart smstop rdvl rdsvl addvl addpl \
    addsvl addspl cfinv chkfeat";

/// Arithmetic on flags, tags, 8-bit floats and matrices, whose state LLVM's tables count as an effect or as memory.
const ARITHMETIC: &str = "axflag xaflag rmif setf8 setf16 addg subg subps f* bf* bmop* luti* mova movaz movt zero zip uzp \
    sel add addha addva sub sdot udot sudot usdot svdot uvdot suvdot usvdot sml* uml* suml* usml* smo* umop* sumop* \
    usmop* stmopa utmopa sutmopa ustmopa sq* uq* srshl urshl sclamp uclamp scvtf* ucvtf* sunpk uunpk smax smin umax umin";

const UNCONDITIONAL: &str = "b br braa braaz brab brabz ret*";

const CHOICES: &str = "csel csinc csinv csneg cinc cinv cneg fcsel ";

/// Vector, tagging and copying instructions, which promise nothing about their parts.
const DIVISIBLE_LOADS: &str = "ld1* ld2* ld3* ld4* ldff1* ldnf1* ldnt1* ldnp ldpsw ldg";
const DIVISIBLE_STORES: &str = "st1* st2* st3* st4* stnt1* stnp stg stgp stzg stz2g setp* setm* sete* setg*";
const COPIES: &str = "cpyp* cpym* cpye* cpyf*";

const OPERATIONS: [&str; 18] = [
    "add", "clr", "eor", "set", "smax", "smin", "umax", "umin", "fadd", "fmaxnm", "fminnm", "fmax", "fmin", "bfadd",
    "bfmaxnm", "bfminnm", "bfmax", "bfmin",
];

pub fn decode(instruction: Instruction, has_lse2: bool) -> Option<Meaning> {
    if let Some(control) = instruction.control(UNCONDITIONAL) {
        return Some(control);
    }
    if !instruction.may_load() && !instruction.may_store() && !instruction.has_other_effects() {
        return Some(match instruction.mnemonic {
            "ccmp" | "ccmn" | "fccmp" | "fccmpe" => {
                Meaning::CompareIf(instruction.operand(2).strip_prefix('#')?.parse().ok()?)
            }
            _ if instruction.is_among(CHOICES) => Meaning::Choose,
            _ => Meaning::Compute,
        });
    }
    match instruction.mnemonic {
        "dmb" | "dsb" => barrier(instruction.operands).map(Meaning::Barrier),
        "isb" => Some(Meaning::Refetch),
        "svc" => Some(Meaning::Call),
        _ => match access(instruction, has_lse2).or_else(|| update(instruction)) {
            Some(access) => Some(Meaning::Access(access)),
            None => (instruction.is_among(HARMLESS) || instruction.is_among(ARITHMETIC)).then_some(Meaning::Compute),
        },
    }
}

/// `flags` is NZCV.
pub fn holds(condition: &str, flags: u8) -> Option<bool> {
    let [n, z, c, v] = [8, 4, 2, 1].map(|bit| flags & bit != 0);
    let opposites = [
        ("eq", "ne", z),
        ("hs", "lo", c),
        ("mi", "pl", n),
        ("vs", "vc", v),
        ("hi", "ls", c && !z),
        ("ge", "lt", n == v),
        ("gt", "le", n == v && !z),
    ];
    let (first, _, holds) =
        opposites.into_iter().find(|&(first, second, _)| condition == first || condition == second)?;
    Some(holds == (condition == first))
}

/// How many registers are between the brackets. One that follows them, to update the base, hides these.
pub fn address_registers(text: &str) -> usize {
    let is_register =
        |word: &&str| *word == "sp" || word.strip_prefix(['x', 'w']).is_some_and(|number| number.parse::<u8>().is_ok());
    let count = |part: &str| part.split(", ").filter(is_register).count();
    let parts = text.rsplit_once('[').and_then(|(_, address)| address.split_once(']'));
    parts.filter(|(_, after)| count(after) == 0).map_or(0, |(inside, _)| count(inside))
}

fn barrier(option: &str) -> Option<Orders> {
    match option {
        "sy" | "ish" | "osh" => Some(Orders::ALL),
        "ld" | "ishld" | "oshld" => Some(Orders::AFTER_READS),
        "st" | "ishst" | "oshst" => Some(Orders::BETWEEN_WRITES),
        // These do not reach other cores.
        "nsh" | "nshld" | "nshst" => Some(Orders::NONE),
        _ => None,
    }
}

fn register_bytes(register: &str) -> Option<u32> {
    match register.bytes().next()? {
        b'b' => Some(1),
        b'h' => Some(2),
        b'w' | b's' => Some(4),
        b'x' | b'd' => Some(8),
        b'q' => Some(16),
        _ => None,
    }
}

/// The width of an access whose mnemonic ends in `suffix`, or None if that is no suffix.
fn width(suffix: &str, register: &str) -> Option<Option<u32>> {
    match suffix {
        "" => Some(register_bytes(register)),
        "b" | "sb" => Some(Some(1)),
        "h" | "sh" => Some(Some(2)),
        "sw" => Some(Some(4)),
        _ => None,
    }
}

/// The width of an access to one lane, as in `ld1 { v0.s }[1]`, or of one element that `ld1r` repeats.
fn element_bytes(instruction: Instruction) -> Option<u32> {
    let (register, after) = instruction.operands.split_once(" }")?;
    let arrangement = register.strip_prefix("{ v").filter(|register| !register.contains(','))?.split_once('.')?.1;
    let is_one = after.starts_with('[') || instruction.mnemonic == "ld1r" || arrangement == "1d";
    register_bytes(arrangement.trim_start_matches(|letter: char| letter.is_ascii_digit())).filter(|_| is_one)
}

fn access(instruction: Instruction, has_lse2: bool) -> Option<Access> {
    use Acquire::{No, Processor, Sequential};
    use Form::{Divisible, LoadExclusive, Single, StoreExclusive};
    let mnemonic = instruction.mnemonic;
    let data = instruction.operand(usize::from(mnemonic.starts_with("stx") || mnemonic.starts_with("stlx")));
    let pair = register_bytes(data).map(|bytes| 2 * bytes);
    let pair_form = if has_lse2 && data.starts_with('x') { Single } else { Divisible };
    let load = |bytes, form, acquire| Access { acquire, ..Access::load(bytes, form) };
    let store = |bytes, form, releases| Access { releases, ..Access::store(bytes, form) };
    let sized = |stems: &[&str]| stems.iter().find_map(|stem| width(mnemonic.strip_prefix(stem)?, data));
    let scalar = |bytes: Option<u32>| if bytes.is_some_and(|bytes| bytes <= 8) { Single } else { Divisible };
    let access = match mnemonic {
        "ldp" => load(pair, pair_form, No),
        "stp" => store(pair, pair_form, false),
        "ldiapp" => load(pair, pair_form, Processor),
        "stilp" => store(pair, pair_form, true),
        "ldxp" => load(pair, LoadExclusive, No),
        "ldaxp" => load(pair, LoadExclusive, Sequential),
        "stxp" | "stlxp" => store(pair, StoreExclusive, mnemonic == "stlxp"),
        "ldap1" => load(Some(8), Single, Processor),
        "stl1" => store(Some(8), Single, true),
        "ldraa" | "ldrab" => load(Some(8), Single, No),
        "ld1" | "ld1r" if let bytes @ Some(_) = element_bytes(instruction) => load(bytes, Single, No),
        "st1" if let bytes @ Some(_) = element_bytes(instruction) => store(bytes, Single, false),
        _ if let Some(bytes) = sized(&["ldr", "ldur", "ldtr"]) => load(bytes, scalar(bytes), No),
        _ if let Some(bytes) = sized(&["str", "stur", "sttr"]) => store(bytes, scalar(bytes), false),
        _ if let Some(bytes) = sized(&["ldar"]) => load(bytes, Single, Sequential),
        _ if let Some(bytes) = sized(&["ldapr", "ldapur"]) => load(bytes, scalar(bytes), Processor),
        _ if let Some(bytes) = sized(&["stlr", "stlur"]) => store(bytes, scalar(bytes), true),
        _ if let Some(bytes) = sized(&["ldxr"]) => load(bytes, LoadExclusive, No),
        _ if let Some(bytes) = sized(&["ldaxr"]) => load(bytes, LoadExclusive, Sequential),
        _ if let Some(bytes) = sized(&["stxr"]) => store(bytes, StoreExclusive, false),
        _ if let Some(bytes) = sized(&["stlxr"]) => store(bytes, StoreExclusive, true),
        _ if instruction.is_among(DIVISIBLE_LOADS) => load(None, Divisible, No),
        _ if instruction.is_among(DIVISIBLE_STORES) => store(None, Divisible, false),
        _ if instruction.is_among(COPIES) => Access::both(None, Divisible),
        "dc" if instruction.operand(0) == "zva" => store(None, Divisible, false),
        _ => return None,
    };
    let updates_base = instruction.operands.ends_with('!') || instruction.operands.contains("], ");
    let has_whole_halves = instruction.is_among("ldp stp") && data.starts_with(['w', 'x']);
    let acquires_nothing = access.acquire != No && data.ends_with("zr") && !mnemonic.ends_with('p');
    Some(Access { updated_base: updates_base.then_some(0), has_whole_halves, acquires_nothing, ..access })
}

/// `cas`, `swp`, `ldOP` or `stOP`; then `p` for a pair, `a` to acquire, `l` to release, and a width.
fn update(instruction: Instruction) -> Option<Access> {
    let mnemonic = instruction.mnemonic;
    let operation = || OPERATIONS.iter().find_map(|operation| mnemonic.get(2..)?.strip_prefix(operation));
    let (form, mut rest, result) = match mnemonic.get(..2)? {
        "ca" => (Form::Compare, mnemonic.strip_prefix("cas")?, instruction.operand(0)),
        "sw" => (Form::Update, mnemonic.strip_prefix("swp")?, instruction.operand(1)),
        "ld" => (Form::Update, operation()?, instruction.operand(1)),
        "st" => (Form::Update, operation()?, "xzr"),
        _ => return None,
    };
    let mut take = |letter| rest.strip_prefix(letter).inspect(|after| rest = after).is_some();
    let (is_pair, acquires, releases) = (take('p'), take('a'), take('l'));
    let bytes = width(rest, instruction.operand(0))?.map(|bytes| bytes << u32::from(is_pair));
    let discards = result.ends_with("zr");
    let acquire = if acquires && !discards { Acquire::Sequential } else { Acquire::No };
    // A comparison that fails writes nothing, and so releases nothing.
    let fences = acquire != Acquire::No && releases && form == Form::Update;
    Some(Access { acquire, releases, discards, fences, ..Access::both(bytes, form) })
}

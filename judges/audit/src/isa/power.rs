//! PowerPC64, in either byte order.

use super::{Access, Form, Instruction, Meaning, Orders};

/// They neither access memory nor order it, whatever LLVM's tables fear.
const HARMLESS: &str = "nop xnop trap tw* td* dcbt dcbtt dcbtst dcbtstt dcbtct dcbtds dcbtstct icbt mf* mt* darn li lis la \
    lvsl lvsr lxvkq pli pla add* padd* sub* neg* mul* madd* div* mod* and* or* xor* nand* nor* not* eqv* ext* cnt* popcnt* \
    cmp* cr* mcr* mr mr. rl* rot* clr* ins* sl* sr* isel* set* f* v* xs* xv* xx* pmxv* bcd* br* bperm* prty* cfuged pdepd \
    pextd dm* pmdm* dcbf* dcbst dss dssall dst dstt dstst dststt";

const UNCONDITIONAL: &str = "b ba bctr blr";

/// Each may have `p` before it for a prefixed form, and `u`, `x` or `ux` after it.
const SCALARS: [(&str, u32); 5] = [
    ("lbz stb lxsibz stxsib", 1),
    ("lhz lha sth lhbr sthbr lxsihz stxsih", 2),
    ("lwz lwa stw lwbr stwbr lfs stfs lfiwa lfiwz stfiw lxssp stxssp lxsiwa lxsiwz stxsiw lxvws", 4),
    ("ld std ldbr stdbr lfd stfd lxsd stxsd lxvds", 8),
    ("lq stq", 16),
];

const DIVISIBLE_LOADS: &str = "lvx lvxl lvebx lvehx lvewx lxv* plxv* lmw lswi";
const DIVISIBLE_STORES: &str = "stvx stvxl stvebx stvehx stvewx stxv* pstxv* stmw stswi dcbz dcbzl hashst hashstp";

pub fn decode(instruction: Instruction) -> Option<Meaning> {
    if let Some(control) = instruction.control(UNCONDITIONAL) {
        return Some(control);
    }
    if !instruction.may_load() && !instruction.may_store() && !instruction.has_other_effects() {
        return Some(Meaning::Compute);
    }
    Some(match (instruction.mnemonic, instruction.operands) {
        ("sync", "" | "0") | ("hwsync" | "ptesync" | "msync", _) => Meaning::Barrier(Orders::ALL),
        ("lwsync", _) => Meaning::Barrier(Orders::ALL_BUT_WRITE_READ),
        ("eieio", _) => Meaning::Barrier(Orders::BETWEEN_WRITES),
        ("isync", _) => Meaning::Refetch,
        ("sc" | "scv", _) => Meaning::Call,
        _ if let Some(access) = access(instruction) => Meaning::Access(access),
        _ if instruction.is_among(HARMLESS) && !instruction.is_among("slb* mtmsr*") => Meaning::Compute,
        _ => return None,
    })
}

fn access(instruction: Instruction) -> Option<Access> {
    let mnemonic = instruction.mnemonic;
    let width = |letter: &str| ["b", "h", "w", "d", "q"].iter().position(|it| *it == letter).map(|power| 1 << power);
    let between = |start: &str, end: &str| width(mnemonic.strip_prefix(start)?.strip_suffix(end)?);
    if let bytes @ Some(_) = between("l", "arx") {
        return Some(Access::load(bytes, Form::LoadExclusive));
    }
    if let bytes @ Some(_) = between("st", "cx.") {
        return Some(Access::store(bytes, Form::StoreExclusive));
    }
    let unprefixed = mnemonic.strip_prefix('p').unwrap_or(mnemonic);
    let unindexed = unprefixed.strip_suffix('x').unwrap_or(unprefixed);
    let stem = unindexed.strip_suffix('u').unwrap_or(unindexed);
    match SCALARS.iter().find(|(stems, _)| stems.split(' ').any(|it| it == stem)) {
        Some(&(_, bytes)) if stem.starts_with('l') => {
            Some(Access { updated_base: (stem != unindexed).then_some(1), ..Access::load(Some(bytes), Form::Single) })
        }
        Some(&(_, bytes)) => Some(Access::store(Some(bytes), Form::Single)),
        None if mnemonic == "lxvkq" => None,
        None if instruction.is_among(DIVISIBLE_LOADS) || mnemonic.starts_with("hashchk") => {
            Some(Access::load(None, Form::Divisible))
        }
        None => instruction.is_among(DIVISIBLE_STORES).then(|| Access::store(None, Form::Divisible)),
    }
}

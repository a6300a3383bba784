//! What instructions do to memory and to its order, one file an architecture.
//!
//! An instruction is known if its architecture's file names it, or if LLVM's tables say that it only computes.

mod aarch64;
mod power;
pub mod runtime;
mod x86;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Architecture {
    AArch64,
    Power,
    X86,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Read,
    Write,
}

/// A set of pairs of an earlier and a later kind of access.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Orders(u8);

impl Orders {
    pub const NONE: Self = Self(0);
    pub const AFTER_READS: Self = Self(0b0011);
    pub const BETWEEN_WRITES: Self = Self(0b1000);
    pub const ALL_BUT_WRITE_READ: Self = Self(0b1011);
    pub const ALL: Self = Self(0b1111);

    pub fn has(self, earlier: Side, later: Side) -> bool {
        self.0 >> (2 * earlier as u8 + later as u8) & 1 == 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Compute,
    /// Chooses by a condition, its last operand. The result does not depend on an operand that was not chosen.
    Choose,
    /// `ccmp`: compares if a condition, its last operand, holds. Otherwise it sets the flags to this constant.
    CompareIf(u8),
    Access(Access),
    Barrier(Orders),
    /// `isync` or `isb`: nothing later starts until earlier branches are decided.
    Refetch,
    Branch {
        conditional: bool,
    },
    Call,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Access {
    pub reads: bool,
    pub writes: bool,
    /// None if it is not known.
    pub bytes: Option<u32>,
    pub form: Form,
    /// A pair of general registers, each of which is accessed at once.
    pub has_whole_halves: bool,
    pub acquire: Acquire,
    pub releases: bool,
    /// It is also a full barrier.
    pub fences: bool,
    /// An RMW that discards what it read. Arm does not count that as a read for `dmb ld` or for acquiring.
    pub discards: bool,
    /// It acquires into the zero register. herd7 7.56 counts that as an acquire, but Arm's manual does not.
    pub acquires_nothing: bool,
    /// A store that x86 does not keep in order with others.
    pub streams: bool,
    /// A library call that was asked for seq_cst, and brings whatever barriers that takes.
    pub is_sequential: bool,
    /// Which of the registers that it sets is the updated address.
    pub updated_base: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    /// Other threads may see it in parts.
    #[default]
    Divisible,
    /// Its read and its write are each made at once.
    Single,
    /// An indivisible read and write.
    Update,
    /// An indivisible read, and a write if the value matches.
    Compare,
    LoadExclusive,
    StoreExclusive,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Acquire {
    #[default]
    No,
    /// Later accesses wait for it.
    Processor,
    /// It also waits for earlier releases.
    Sequential,
}

impl Access {
    fn load(bytes: Option<u32>, form: Form) -> Self {
        Self { reads: true, bytes, form, ..Self::default() }
    }

    fn store(bytes: Option<u32>, form: Form) -> Self {
        Self { writes: true, bytes, form, ..Self::default() }
    }

    fn both(bytes: Option<u32>, form: Form) -> Self {
        Self { writes: true, ..Self::load(bytes, form) }
    }

    pub fn is_exclusive(&self) -> bool {
        matches!(self.form, Form::LoadExclusive | Form::StoreExclusive)
    }

    /// Whether only an atomic operation would be given this instruction.
    pub fn is_special(&self) -> bool {
        !matches!(self.form, Form::Divisible | Form::Single) || self.acquire != Acquire::No || self.releases
    }
}

/// One line of assembly, with what LLVM's tables say of it.
#[derive(Clone, Copy)]
pub struct Instruction<'a> {
    pub mnemonic: &'a str,
    pub operands: &'a str,
    flags: &'a str,
}

impl<'a> Instruction<'a> {
    pub fn new(text: &'a str, facts: &'a str) -> Self {
        let (mnemonic, operands) = text.split_once(' ').unwrap_or((text, ""));
        Self { mnemonic, operands: operands.trim_ascii(), flags: facts.split(' ').next().unwrap_or_default() }
    }

    pub fn operand(&self, index: usize) -> &'a str {
        self.operands.split(',').nth(index).unwrap_or_default().trim_ascii()
    }

    fn may_load(&self) -> bool {
        self.flags.contains('l')
    }

    fn may_store(&self) -> bool {
        self.flags.contains('s')
    }

    fn has_other_effects(&self) -> bool {
        self.flags.contains('e')
    }

    /// `unconditional` lists the branches that are always taken.
    fn control(&self, unconditional: &str) -> Option<Meaning> {
        if self.flags.contains('c') {
            return Some(Meaning::Call);
        }
        self.flags.contains('b').then(|| Meaning::Branch { conditional: !self.is_among(unconditional) })
    }

    /// A name in `list` that ends in `*` stands for all that start so.
    pub fn is_among(&self, list: &str) -> bool {
        let matches =
            |name: &str| name.strip_suffix('*').map_or(name == self.mnemonic, |it| self.mnemonic.starts_with(it));
        list.split(' ').any(matches)
    }
}

impl Architecture {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "aarch64" | "aarch64_be" => Some(Self::AArch64),
            "powerpc64" | "powerpc64le" => Some(Self::Power),
            "x86_64" => Some(Self::X86),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::AArch64 => "aarch64",
            Self::Power => "powerpc64",
            Self::X86 => "x86-64",
        }
    }

    /// The pairs of ordinary accesses that stay in order with no barrier.
    pub fn keeps(self) -> Orders {
        if self == Self::X86 { Orders::ALL_BUT_WRITE_READ } else { Orders::NONE }
    }

    /// None for an instruction that is not known. `previous` is the line before, which may be a prefix.
    pub fn decode(self, text: &str, facts: &str, previous: &str, has_wide_atomics: bool) -> Option<Meaning> {
        let instruction = Instruction::new(text, facts);
        // Some of LLVM's own instructions print as a comment.
        if text.is_empty() || text.starts_with('#') {
            return Some(Meaning::Compute);
        }
        match self {
            Self::AArch64 => aarch64::decode(instruction, has_wide_atomics),
            Self::Power => power::decode(instruction),
            Self::X86 => x86::decode(instruction, previous == "lock", has_wide_atomics),
        }
    }

    /// Whether an access is to a table of addresses or constants that the linker fills, or to x86's thread header.
    pub fn reads_table(self, text: &str) -> bool {
        let has = |parts: &[&str]| parts.iter().any(|part| text.contains(part));
        has(&[
            ":got", "@got", "@GOT", "@TLVP", ":tlsdesc", "LCPI", "lCPI", "LJTI", ".refptr.", "__imp_", "__real@",
            "mm@", "fs:[0]", "fs:[40]", "fs:[72]",
        ]) || self == Self::Power && has(&[" .LC"]) && has(&["@toc"])
    }

    /// Whether an access goes by the stack pointer.
    pub fn is_on_stack(self, text: &str) -> bool {
        match self {
            Self::AArch64 => text.contains("[sp"),
            Self::Power => text.contains("(1)") || text.contains(", 1, "),
            Self::X86 => text.contains("[rsp") || text.starts_with("leave") || !text.contains('['),
        }
    }

    /// Of the `uses` registers that an access uses, how many of the last make up its address.
    pub fn address_registers(self, text: &str, access: &Access, uses: usize) -> usize {
        match self {
            _ if access.form == Form::Divisible => 0,
            Self::AArch64 => aarch64::address_registers(text),
            Self::Power => uses.saturating_sub(usize::from(access.writes)),
            Self::X86 => 0,
        }
    }

    /// Whether `text` branches on which of two values is the greater.
    pub fn branches_on_order(self, text: &str) -> bool {
        let branch = Instruction::new(text, "");
        match self {
            Self::AArch64 => branch.is_among("b.lt b.le b.gt b.ge b.lo b.ls b.hi b.hs"),
            Self::Power => branch.is_among("blt* ble* bgt* bge*"),
            Self::X86 => false,
        }
    }

    /// If `text` branches on a condition of the flags: whether it is taken with these.
    pub fn is_taken_with(self, flags: u8, text: &str) -> Option<bool> {
        aarch64::holds(Instruction::new(text, "").mnemonic.strip_prefix("b.").filter(|_| self == Self::AArch64)?, flags)
    }

    /// If `text` branches on the status of the store-conditional just before it: whether it is taken on success.
    pub fn is_taken_on_success(self, store: &str, text: &str) -> Option<bool> {
        let (store, branch) = (Instruction::new(store, ""), Instruction::new(text, ""));
        match (self, branch.mnemonic.trim_end_matches(['+', '-'])) {
            (Self::AArch64, test @ ("cbz" | "cbnz")) if branch.operand(0) == store.operand(0) => Some(test == "cbz"),
            (Self::Power, test @ ("beq" | "bne" | "beqlr" | "bnelr")) if ["0", "cr0"].contains(&branch.operand(0)) => {
                Some(test.starts_with("beq"))
            }
            _ => None,
        }
    }
}

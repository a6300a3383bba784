//! How a unit is built. Each unit draws one way, since trying them all would leave time for few programs.

use std::fmt;

use super::flavour::FLAVOURS;
use super::random::Random;

/// Enough to hide the cost of starting the tools.
const PROGRAMS_IN_A_UNIT: u64 = 50;

/// The seeds of a unit have one flavour and one build.
pub fn unit_of(seed: u64) -> u64 {
    let flavours = FLAVOURS.len() as u64;
    seed / (flavours * PROGRAMS_IN_A_UNIT) * flavours + seed % flavours
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Machine {
    Host,
    AArch64,
    Power,
}

impl Machine {
    pub fn clang_flags(self) -> &'static str {
        match self {
            Self::Host => "",
            Self::AArch64 => "--target=aarch64-linux-gnu -static",
            Self::Power => "--target=powerpc64le-linux-gnu -static",
        }
    }

    pub fn emulator(self) -> Option<&'static str> {
        match self {
            Self::Host => None,
            Self::AArch64 => Some("qemu-aarch64"),
            Self::Power => Some("qemu-ppc64le"),
        }
    }

    /// Each core has its own scheduler.
    fn cores(self) -> &'static [&'static str] {
        match self {
            Self::Host => &[""],
            Self::AArch64 => &["", "-mcpu=cortex-a53", "-mcpu=neoverse-n1"],
            Self::Power => &["", "-mcpu=pwr9"],
        }
    }

    fn lowerings(self) -> &'static [&'static str] {
        match self {
            Self::Host => &["", "", "--target armv8", "--target power"],
            Self::AArch64 | Self::Power => &["", "", "--stores strong"],
        }
    }
}

/// What becomes of seqopt's output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Backend {
    /// The code generator alone, at -O0. It coalesces no copies, so it shows any that is misplaced.
    Unoptimised,
    /// The code generator alone, at -O2.
    Optimised,
    /// LLVM's passes run again first, as in LTO. They act on any promise that an edit has left false.
    Reoptimised,
}

impl Backend {
    pub fn clang_flags(self) -> &'static str {
        match self {
            Self::Unoptimised => "-O0 -Xclang -disable-llvm-passes",
            Self::Optimised => "-O2 -Xclang -disable-llvm-passes",
            Self::Reoptimised => "-O2",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Build {
    pub machine: Machine,
    pub core: &'static str,
    /// That of clang's optimiser, which runs before seqopt.
    pub level: &'static str,
    /// seqopt's options for lowering.
    pub lowering: &'static str,
    /// Whether seqopt is told to make every sound edit, also those that it withholds by default.
    pub every_edit: bool,
    pub backend: Backend,
}

impl Build {
    pub fn of(seed: u64) -> Self {
        // The complement keeps these draws apart from those of the program that has the unit's number as its seed.
        let random = &mut Random::new(!unit_of(seed));
        let machine = random.pick(&[Machine::Host, Machine::AArch64, Machine::Power]);
        Self {
            machine,
            core: random.pick(machine.cores()),
            level: random.pick(&["-O1", "-O2", "-O2", "-O3"]),
            lowering: random.pick(machine.lowerings()),
            every_edit: random.percent(80),
            backend: random.weighted(&[(1, Backend::Unoptimised), (2, Backend::Optimised), (1, Backend::Reoptimised)]),
        }
    }
}

impl fmt::Display for Build {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let machine = match self.machine {
            Machine::Host => "the host",
            Machine::AArch64 => "AArch64",
            Machine::Power => "Power",
        };
        let backend = match self.backend {
            Backend::Unoptimised => "the code generator at -O0",
            Backend::Optimised => "the code generator at -O2",
            Backend::Reoptimised => "-O2 again after seqopt",
        };
        write!(out, "at {} for {machine}, with {backend}", self.level)
    }
}

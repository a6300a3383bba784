//! The registers that each target has for values, by its usual calling convention.

use seqopt_kernel::facts::Facts;
use seqopt_kernel::ir::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    General,
    /// For floats and vectors.
    Vector,
}

impl Class {
    pub fn of(facts: &Facts, ty: TypeId) -> Self {
        let is_vector = facts.body().notes.module.lane_types[ty].is_some();
        if is_vector || facts.module.types[ty].kind == TypeKind::Float { Self::Vector } else { Self::General }
    }
}

/// The registers of one class.
#[derive(Clone, Copy)]
pub struct Bank {
    pub all: u8,
    /// Those that a call leaves as they were.
    pub preserved: u8,
    /// How many of those a function that calls can use for nothing, as it saves them with its return address or aligns
    /// its stack by them.
    pub saved_for_free: u8,
}

pub struct Registers {
    banks: [Bank; 2],
    /// Whether an RMW is usually a call, to an outlined atomic.
    outlines_rmws: bool,
    /// Whether one instruction can load, compute and store.
    pub computes_in_memory: bool,
}

impl Registers {
    /// An unknown machine is taken to have x86-64's, which are few.
    pub fn of(triple: &str) -> Self {
        let bank = |all, preserved, saved_for_free| Bank { all, preserved, saved_for_free };
        let architecture = triple.split('-').next().unwrap_or_default();
        let is_armv8 = architecture.starts_with("aarch64") || architecture.starts_with("arm64");
        let banks = match architecture {
            _ if is_armv8 => [bank(28, 10, 1), bank(32, 8, 0)],
            "powerpc64" | "powerpc64le" | "ppc64" | "ppc64le" => [bank(28, 17, 0), bank(32, 18, 0)],
            "i386" | "i486" | "i586" | "i686" => [bank(6, 3, 0), bank(8, 0, 0)],
            _ => [bank(15, 6, 1), bank(16, 0, 0)],
        };
        let computes_in_memory = architecture.starts_with("x86_64") || architecture.ends_with("86");
        Self { banks, outlines_rmws: is_armv8 && triple.contains("linux"), computes_in_memory }
    }

    pub fn bank(&self, class: Class) -> Bank {
        self.banks[class as usize]
    }

    /// Whether `inst` may become a call.
    pub fn is_call(&self, facts: &Facts, inst: InstId) -> bool {
        const LIBRARY: [&str; 8] = ["mem", "pow", "exp", "log", "sin", "cos", "tan", "ldexp"];
        match &facts.body()[inst].op {
            Op::Call(call) => match call.callee {
                Callee::Asm { .. } => false,
                Callee::Direct(callee)
                    if let Some(name) = facts.module.functions[callee].name.strip_prefix("llvm.") =>
                {
                    let is_short = facts.bulk_write(call).is_some_and(|(_, length)| length <= 64);
                    LIBRARY.iter().any(|start| name.starts_with(start)) && !is_short && !name.starts_with("expe")
                }
                _ => true,
            },
            Op::Rmw { .. } | Op::CmpXchg { .. } => self.outlines_rmws,
            op => matches!(op, Op::Opaque { opcode: "frem", .. }),
        }
    }
}

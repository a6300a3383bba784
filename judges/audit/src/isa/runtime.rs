//! Calls that are atomic accesses: AArch64's outlined atomics, and libatomic. Each is trusted to do as it is asked.

use super::{Access, Acquire, Architecture, Form, Instruction};
use crate::order::{Kind, Order};

/// `__aarch64_OPERATIONBYTES_ORDER`. It runs LSE or a loop of exclusives, so it has only what both promise.
pub fn outlined(name: &str) -> Option<Access> {
    let (operation, order) = name.strip_prefix("__aarch64_")?.split_once('_')?;
    let (operation, bytes) = operation.split_at(operation.find(|letter: char| letter.is_ascii_digit())?);
    let form = match operation {
        "cas" => Form::Compare,
        "swp" | "ldadd" | "ldclr" | "ldeor" | "ldset" => Form::Update,
        _ => return None,
    };
    let (acquire, releases) = match order {
        "relax" => (Acquire::No, false),
        "acq" => (Acquire::Sequential, false),
        "rel" => (Acquire::No, true),
        "acq_rel" | "sync" => (Acquire::Sequential, true),
        _ => return None,
    };
    Some(Access { acquire, releases, ..Access::both(Some(bytes.parse().ok()?), form) })
}

/// The atomic routine whose symbol is in an instruction.
pub fn named_in(text: &str) -> Option<&str> {
    let start = text.find("__aarch64_").or_else(|| text.find("__atomic_"))?;
    let name = text[start..].split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_').next()?;
    (outlined(name).is_some() || Library::named(name).is_some()).then_some(name)
}

/// Whether a routine that the code generator calls of its own accord only computes: the compiler's support for wide
/// integers and floats, and the few functions of libm that stand for an instruction of the IR.
pub fn is_arithmetic(name: &str) -> bool {
    const SUPPORT: &str = "add sub mul div udiv mod umod neg ashl ashr lshr cmp ucmp eq ne lt le gt ge unord fix float \
        trunc extend powi gnu_h2f gnu_f2h gcc_q";
    const LIBM: &str = "fmod fmax fmin";
    let starts_with_one = |name: &str, list: &str| list.split(' ').any(|start| name.starts_with(start));
    name.strip_prefix("__").map_or_else(|| starts_with_one(name, LIBM), |rest| starts_with_one(rest, SUPPORT))
}

/// Whether a routine that the code generator calls of its own accord is known to stand for no atomic access.
pub fn is_plain(name: &str) -> bool {
    const NAMES: &str = "_Unwind_Resume __stack_chk_fail __security_check_cookie __tls_get_addr __emutls_get_address \
        __chkstk ___chkstk_ms memcpy memmove memset memcmp bcmp bzero";
    NAMES.split(' ').any(|it| it == name)
}

/// A function of libatomic. Its last argument is the order, or the last two for a compare-exchange.
#[derive(Clone, Copy)]
pub struct Library {
    pub kind: Kind,
    /// None for the generic form, whose first argument is the size.
    pub bytes: Option<u32>,
    /// How many arguments precede the order.
    arguments: usize,
    takes_value: bool,
}

impl Library {
    pub fn named(name: &str) -> Option<Self> {
        let flag = |kind| Some(Self { kind, bytes: Some(1), arguments: 1, takes_value: false });
        let rest = match name {
            "atomic_flag_test_and_set_explicit" | "__atomic_test_and_set" => return flag(Kind::Update),
            "atomic_flag_clear_explicit" | "__atomic_clear" => return flag(Kind::Store),
            _ => name.strip_prefix("__atomic_")?,
        };
        let sized = rest.rsplit_once('_').and_then(|(operation, bytes)| Some((operation, Some(bytes.parse().ok()?))));
        let (operation, bytes) = sized.unwrap_or((rest, None));
        let (kind, sized_arguments, generic_arguments) = match operation {
            "load" => (Kind::Load, 1, 3),
            "store" => (Kind::Store, 2, 3),
            "exchange" => (Kind::Update, 2, 4),
            "compare_exchange" => (Kind::Exchange, 3, 4),
            "test_and_set" => return flag(Kind::Update),
            _ if operation.starts_with("fetch_") || operation.ends_with("_fetch") => (Kind::Update, 2, 2),
            _ => return None,
        };
        let arguments = if bytes.is_some() { sized_arguments } else { generic_arguments };
        Some(Self { kind, bytes, arguments, takes_value: kind != Kind::Load })
    }

    pub fn is_generic(&self) -> bool {
        self.bytes.is_none() && self.arguments > 2
    }

    /// The order that the straight code `before` the call, last first, leaves in the argument's register. Of the two of
    /// a compare-exchange, it is one that promises both.
    pub fn order_passed<'a>(
        &self,
        architecture: Architecture,
        before: impl Iterator<Item = &'a str> + Clone,
    ) -> Option<Order> {
        let order = self.constant(architecture, 0, before.clone())?;
        Some(if self.kind == Kind::Exchange { order.join(self.constant(architecture, 1, before)?) } else { order })
    }

    fn constant<'a>(
        &self,
        architecture: Architecture,
        which: usize,
        before: impl Iterator<Item = &'a str>,
    ) -> Option<Order> {
        let is_wide = self.takes_value && self.bytes == Some(16);
        let position = which
            + match architecture {
                // A pair starts at an even register.
                Architecture::AArch64 if is_wide => 4,
                _ => self.arguments + usize::from(is_wide),
            };
        let names = match architecture {
            Architecture::AArch64 => [format!("w{position}"), format!("x{position}")],
            Architecture::Power => [format!("{}", position + 3), format!("r{}", position + 3)],
            Architecture::X86 => {
                [["edi", "rdi"], ["esi", "rsi"], ["edx", "rdx"], ["ecx", "rcx"], ["r8d", "r8"], ["r9d", "r9"]][position]
                    .map(String::from)
            }
        };
        let mentions =
            |it: &Instruction| it.operands.split(", ").any(|operand| names.iter().any(|name| name == operand));
        let sets = |it: &Instruction| names.iter().any(|name| name == it.operand(0));
        let is_other_constant = |it: &Instruction| it.mnemonic == "li" && !sets(it);
        let last = before.map(|text| Instruction::new(text, "")).find(|it| mentions(it) && !is_other_constant(it))?;
        let value = match (last.mnemonic, last.operand(1)) {
            ("mov", "wzr" | "xzr") => 0,
            ("xor", other) if architecture == Architecture::X86 && other == last.operand(0) => 0,
            ("mov" | "li", value) => value.trim_start_matches('#').parse().ok()?,
            _ => return None,
        };
        Order::of_c(value).filter(|_| sets(&last))
    }

    pub fn access(&self, order: Order) -> Access {
        let form = match self.kind {
            Kind::Update => Form::Update,
            Kind::Exchange => Form::Compare,
            _ => Form::Single,
        };
        Access {
            reads: self.kind != Kind::Store,
            writes: self.kind != Kind::Load,
            bytes: self.bytes,
            form,
            acquire: if order.acquires() { Acquire::Processor } else { Acquire::No },
            releases: order.releases(),
            is_sequential: order == Order::SeqCst,
            ..Access::default()
        }
    }
}

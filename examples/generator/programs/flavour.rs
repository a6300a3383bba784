//! The language and dialect of a program. Programs of one flavour can share a unit.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flavour {
    pub cpp: bool,
    pub clang_flags: &'static [&'static str],
}

const ENTRY_HOOKS: &str = "-finstrument-functions-after-inlining";
const ANY_TYPE: &str = "-fno-strict-aliasing";

pub const FLAVOURS: [Flavour; 8] = [
    Flavour { cpp: false, clang_flags: &[] },
    Flavour { cpp: true, clang_flags: &[] },
    Flavour { cpp: false, clang_flags: &["-fPIC"] },
    Flavour { cpp: false, clang_flags: &[ENTRY_HOOKS] },
    Flavour { cpp: true, clang_flags: &["-fPIC"] },
    Flavour { cpp: false, clang_flags: &[ANY_TYPE, "-fstack-protector-strong"] },
    Flavour { cpp: false, clang_flags: &["-g", "-fno-math-errno"] },
    Flavour { cpp: true, clang_flags: &["-g"] },
];

impl Flavour {
    pub fn of(seed: u64) -> Self {
        FLAVOURS[(seed % FLAVOURS.len() as u64) as usize]
    }

    pub fn has_entry_hooks(self) -> bool {
        self.clang_flags.contains(&ENTRY_HOOKS)
    }

    pub fn has_strict_aliasing(self) -> bool {
        !self.clang_flags.contains(&ANY_TYPE)
    }

    pub fn source_name(self) -> &'static str {
        if self.cpp { "program.cpp" } else { "program.c" }
    }
}

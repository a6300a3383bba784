//! Which instructions atomics become on Armv8, where that depends on the core.

use std::fmt;

use seqopt_judges_ir::{Attribute, Function, Module};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mapping {
    pub updates: Updates,
    /// Whether a load that acquires, and is not seq_cst, is `ldapr` rather than `ldar`.
    pub has_ldapr: bool,
}

/// What read-modify-writes become.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Updates {
    /// One instruction, such as `ldadd`, `swp` or `cas`.
    #[default]
    Lse,
    /// A loop of `ldxr` and `stxr`.
    Exclusive,
    /// Either of the two, as with outlined atomics.
    Either,
}

impl Updates {
    fn name(self) -> &'static str {
        match self {
            Self::Lse => "lse",
            Self::Exclusive => "exclusive",
            Self::Either => "either",
        }
    }
}

impl Mapping {
    /// For a core of which nothing is known.
    const WEAKEST: Self = Self { updates: Updates::Either, has_ldapr: true };

    pub fn all() -> impl Iterator<Item = Self> {
        let kinds = [Updates::Lse, Updates::Exclusive, Updates::Either];
        [false, true].into_iter().flat_map(move |has_ldapr| kinds.map(|updates| Self { updates, has_ldapr }))
    }

    /// One that allows what any function of the module may become. A module without a triple gets the default.
    pub fn of(module: &Module) -> Self {
        if module.triple.is_empty() {
            return Self::default();
        } else if !is_for_arm(module) {
            return Self::WEAKEST;
        }
        let merge = |all: Self, one: Self| Self {
            updates: if all.updates == one.updates { one.updates } else { Updates::Either },
            has_ldapr: all.has_ldapr || one.has_ldapr,
        };
        let functions = module.functions.values().filter(|function| function.body.as_written().is_some());
        functions.map(|function| Self::of_function(module, function)).reduce(merge).unwrap_or(Self::WEAKEST)
    }

    /// Whether a module is for Armv8, and says for which cores.
    pub(crate) fn is_stated(module: &Module) -> bool {
        is_for_arm(module) && module.functions.values().any(|function| setting(function, "target-features").is_some())
    }

    fn of_function(module: &Module, function: &Function) -> Self {
        let features: Vec<&str> = setting(function, "target-features").unwrap_or_default().split(',').collect();
        let is_generic =
            setting(function, "target-cpu").map_or(!module.triple.contains("apple"), |cpu| cpu == "generic");
        // Armv9.0 includes Armv8.5. None if a core that is named may have the feature.
        let has = |name: &str, minor: u32| {
            let implies = |feature: &&str| {
                let version = feature.strip_prefix("+v8.").and_then(|it| it.strip_suffix('a')?.parse::<u32>().ok());
                version >= Some(minor) || feature.starts_with("+v9") || *feature == "+v8r"
            };
            match features.iter().rfind(|feature| feature.get(1..) == Some(name)) {
                Some(stated) => Some(stated.starts_with('+')),
                None if features.iter().any(implies) => Some(true),
                // Clang lists all that a core has, and so its vectors too.
                None => (is_generic || features.contains(&"+fp-armv8")).then_some(false),
            }
        };
        let updates = match has("lse", 1) {
            Some(true) => Updates::Lse,
            Some(false) if !features.contains(&"+outline-atomics") => Updates::Exclusive,
            _ => Updates::Either,
        };
        Self { updates, has_ldapr: has("rcpc", 3) != Some(false) }
    }

    pub fn describe(self) -> String {
        let updates = match self.updates {
            Updates::Lse => "LSE instructions",
            Updates::Exclusive => "exclusive pairs",
            Updates::Either => "LSE instructions or exclusive pairs",
        };
        let load = if self.has_ldapr { "ldapr" } else { "ldar" };
        format!("the mapping is {self}: read-modify-writes are {updates}, and an acquire load is {load}")
    }
}

impl fmt::Display for Mapping {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}{}", self.updates.name(), if self.has_ldapr { "+ldapr" } else { "" })
    }
}

fn is_for_arm(module: &Module) -> bool {
    module.triple.starts_with("aarch64") || module.triple.starts_with("arm64")
}

fn setting<'a>(function: &'a Function, wanted: &str) -> Option<&'a str> {
    function.attributes.function.iter().find_map(|attribute| match attribute {
        Attribute::Setting(key, value) if **key == *wanted => Some(&**value),
        _ => None,
    })
}

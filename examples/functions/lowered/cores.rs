//! What the functions are lowered and compiled for.

/// One way to lower, and the cores that its output is compiled for.
pub struct Family {
    pub triple: &'static str,
    pub stores: &'static str,
    /// Each core's name, and its flags for `llc`.
    pub cores: &'static [(&'static str, &'static str)],
}

pub const FAMILIES: [Family; 6] = [
    Family {
        triple: "aarch64-unknown-linux-gnu",
        stores: "release",
        cores: &[
            ("aarch64-cortex-a53", "-O2 -mcpu=cortex-a53"),
            ("aarch64-outlined", "-O2 -mattr=+outline-atomics"),
            ("aarch64-neoverse-v2", "-O3 -mcpu=neoverse-v2"),
            ("aarch64-lse128", "-O2 -mattr=+v9.4a,+lse128,+rcpc3"),
            ("aarch64-O0", "-O0"),
        ],
    },
    Family {
        triple: "aarch64-unknown-linux-gnu",
        stores: "strong",
        cores: &[("aarch64-cortex-a78", "-O2 -mcpu=cortex-a78")],
    },
    Family {
        triple: "powerpc64le-unknown-linux-gnu",
        stores: "release",
        cores: &[("power9", "-O2 -mcpu=pwr9"), ("power10", "-O3 -mcpu=pwr10"), ("power8-O0", "-O0 -mcpu=pwr8")],
    },
    Family { triple: "powerpc64le-unknown-linux-gnu", stores: "strong", cores: &[("power8", "-O2 -mcpu=pwr8")] },
    Family { triple: "powerpc64-unknown-linux-gnu", stores: "release", cores: &[("power7", "-O2 -mcpu=pwr7")] },
    Family {
        triple: "x86_64-unknown-linux-gnu",
        stores: "strong",
        cores: &[
            ("x86-64", "-O2 -mcpu=x86-64"),
            ("x86-64-v2", "-O2 -mcpu=x86-64-v2"),
            ("x86-64-haswell", "-O2 -mcpu=haswell"),
            ("x86-64-znver4", "-O3 -mcpu=znver4"),
            ("x86-64-O0", "-O0 -mcpu=x86-64-v3"),
        ],
    },
];

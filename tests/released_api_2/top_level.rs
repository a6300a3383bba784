//! The released items of `seqopt`.

mod certificate {
    use seqopt::certificate::{read, write};
    use seqopt_kernel::certificate::v2::Certificate;

    functions! {
        fn read(name: &str, json: &[u8]) -> anyhow::Result<Certificate>;
        fn write(certificate: &Certificate) -> anyhow::Result<Vec<u8>>;
    }
}

mod check {
    use seqopt::check::{Certified, verify};
    use seqopt::files::Input;
    use seqopt_kernel::certificate::v2::Certificate;

    reexports! {
        seqopt::check = seqopt_llvm { Certified }
    }
    functions! {
        fn verify(input: Input, output: Input, certificate: &Certificate)
            -> anyhow::Result<Result<Certified, String>>;
    }
}

mod llvm {
    use seqopt::llvm::{Lifted, LlvmModule};
    use seqopt_llvm::Loaded;
    use std::ops::{Deref, DerefMut};

    implements! {
        Lifted<'static>: [From<seqopt_llvm::Lifted<'static>>];
        LlvmModule: [Deref<Target = Loaded> + DerefMut];
    }
}

mod options {
    use crate::shapes::Auto;
    use clap::{Args, FromArgMatches};
    use seqopt::options::{Options, PassList, Settings};
    use seqopt_kernel::certificate::{Stores, Target};
    use std::fmt::Debug;

    const _: fn(Vec<seqopt_kernel::certificate::v2::Pass>) -> PassList = PassList;
    visible_fields! {
        Settings {
            target: Option<Target>, stores: Option<Stores>, cpu: Option<String>, passes: Option<PassList>, strict: bool,
        }
    }
    methods! {
        Settings {
            fn parse(text: &str) -> anyhow::Result<Self>;
            fn resolve(self: &Self, triple: &str) -> seqopt_kernel::certificate::v2::Options;
        }
    }
    implements! {
        PassList: [Auto + Clone + Debug];
        Settings: [Args + Auto + Clone + Debug + Default + From<Options> + FromArgMatches];
    }
}

mod pipeline {
    use crate::shapes::Auto;
    use seqopt::options::Settings;
    use seqopt::pipeline::{Place, Run, run};
    use seqopt::remarks::PassRemark;
    use seqopt::statistics::Totals;
    use seqopt_kernel::certificate::v2::{Certificate, Options, Step};
    use seqopt_llvm::Loaded;

    reexports! {
        seqopt::pipeline = seqopt_llvm { Place }
    }
    functions! {
        fn run(module: &mut Loaded, settings: &Settings, with_remarks: bool) -> anyhow::Result<Run>;
    }
    visible_fields! {
        Run {
            options: Options, steps: Vec<Step>, totals: Totals, remarks: Vec<PassRemark>, warnings: Vec<String>,
            unlowered: Vec<Place>, rejected: usize,
        }
    }
    methods! {
        Run {
            fn into_certificate(self: Self, input_sha256: String, output_sha256: String) -> Certificate;
        }
    }
    implements! {
        Run: [Auto];
    }
}

mod remarks {
    use crate::shapes::{Auto, Data};
    use seqopt::remarks::{Argument, PassRemark};
    use seqopt_kernel::certificate::v2::Pass;
    use seqopt_llvm::SourceLocation;

    aliases! {
        PassRemark = PassRemark<Pass>;
        seqopt::remarks::Remark = PassRemark<seqopt_kernel::certificate::Pass>;
    }
    structs! {
        PassRemark<Pass> {
            passed: bool, pass: Pass, name: &'static str, function: String, location: Option<SourceLocation>,
            arguments: Vec<Argument>,
        }
    }
    methods! {
        PassRemark<Pass> {
            fn as_diagnostic(self: &Self, module: &str) -> String;
        }
    }
    implements! {
        PassRemark<Pass>: [Auto + Data + Eq];
    }
}

mod statistics {
    use crate::shapes::{Auto, Data};
    use seqopt::statistics::{LoweringCounts, Totals};
    use seqopt_kernel::certificate::v2::{Pass, Step};
    use seqopt_kernel::check::Tally;
    use std::fmt::Display;

    visible_fields! {
        Totals {
            passes: Vec<(Pass, Tally)>, loads_introduced: usize, loops_peeled: usize, stores_sunk: (usize, usize),
            lowering: LoweringCounts, reads_awaited: usize, fences_before_loops: usize,
        }
    }
    methods! {
        Totals {
            fn new(steps: &[Step], tallies: &[Tally]) -> Self;
            fn add(self: &mut Self, steps: &[Step], tallies: &[Tally]);
        }
    }
    implements! {
        Totals: [Auto + Data + Default + Display + Eq];
    }
}

mod unit {
    use seqopt::llvm::LlvmModule;
    use seqopt::pipeline::Run;
    use seqopt::unit::UnitOptions;

    methods! {
        UnitOptions {
            fn run(self: &Self, module: &mut LlvmModule) -> anyhow::Result<Run>;
            fn keep(self: &Self, module: &LlvmModule, run: Run, input: &[u8], output: &[u8]) -> anyhow::Result<()>;
        }
    }
}

//! One form of the program: as it was given, or as it is after `--after`.

use anyhow::{Result, anyhow};
use seqopt_judges_ir::{FunctionId, Module, Simplify, lift_simplified};
use seqopt_llvm::Loaded;

pub struct Version {
    pub module: Module,
    pub threads: Vec<FunctionId>,
    /// Whether only tagged writes are strong.
    pub lowered: bool,
}

impl Version {
    pub fn of(llvm: &Loaded, names: &[String]) -> Result<Self> {
        let module = lift_simplified(llvm, Simplify::Vectors)
            .map_err(|error| anyhow!("cannot split vectors into scalars: {error}"))?;
        let find = |name: &String| {
            let name = name.strip_prefix('@').unwrap_or(name);
            let found = module.function_named(name).filter(|&it| module.functions[it].body.as_written().is_some());
            found.ok_or_else(|| anyhow!("--threads names `{name}`, which it does not define"))
        };
        let threads = names.iter().map(find).collect::<Result<_>>()?;
        let lowered = module.definitions().any(|(_, _, body)| {
            body.insts().any(|inst| body[inst].metadata.as_ref().is_some_and(|metadata| metadata.strong))
        });
        Ok(Self { module, threads, lowered })
    }
}

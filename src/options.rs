//! The options that say what to do to a module. The command line, the compiler wrapper and the plugin share them.

use anyhow::{Context, Result, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use seqopt_kernel::certificate::v2::{self, Pass};
use seqopt_kernel::certificate::{self, Stores, Target};
use seqopt_passes::Policy;

pub use crate::released::{Options, Passes};

const DEFAULT_PASSES: [Pass; 7] = [Pass::Slf, Pass::Llf, Pass::Dse, Pass::Licm, Pass::Pre, Pass::Peel, Pass::Sink];

/// The Arm cores that Lee et al. (PLDI 2023, sections 1, 2.2 and 5.2) report as keeping loads before later stores:
/// Cortex processors from the A76 on, taken to mean its descendants and not the little cores, and the Snapdragon 888.
const IN_ORDER_ARM_CORES: &str = "cortex-a76 cortex-a76ae cortex-a77 cortex-a78 cortex-a78ae cortex-a78c cortex-a710 \
    cortex-a715 cortex-a720 cortex-a720ae cortex-a725 cortex-x1 cortex-x1c cortex-x2 cortex-x3 cortex-x4 cortex-x925 \
    snapdragon-888 snapdragon888 sm8350";

/// The paper reports that no Power hardware has shown load buffering. Power10 is newer than the tests that it cites.
const IN_ORDER_POWER_CORES: &str = "g5 970 pwr5 power5 pwr6 power6 pwr7 power7 pwr8 power8 pwr9 power9";

#[derive(Clone, Debug, Default, clap::Args)]
#[non_exhaustive]
pub struct Settings {
    /// What to lower relaxed writes for; `none` only optimises [default: from the module's triple]
    #[arg(long, value_parser = named(Target::ALL, Target::name), overrides_with = "target")]
    pub target: Option<Target>,
    /// Make relaxed writes release, or only tag them as strong [default: release]
    #[arg(long, value_parser = named(Stores::ALL, Stores::name), overrides_with = "stores")]
    pub stores: Option<Stores>,
    /// Choose --stores by core: strong if it is reported to keep loads before later stores, else release
    #[arg(long, value_name = "NAME", overrides_with = "cpu")]
    pub cpu: Option<String>,
    /// The optimisations, in order, or `none` [default: slf,llf,dse,licm,pre,peel,sink]
    #[arg(long, value_name = "LIST", value_parser = parse_passes, overrides_with = "passes")]
    pub passes: Option<PassList>,
    /// `off` also makes the edits that should not pay [default: on]
    #[arg(long, value_name = "SWITCH", value_parser = switch("on", "off"), overrides_with = "cost_model")]
    pub(crate) cost_model: Option<bool>,
    /// `ignore` also makes the edits that break programs which race on a plain flag or counter [default: keep]
    #[arg(long, value_name = "CHOICE", value_parser = switch("keep", "ignore"), overrides_with = "racy_idioms")]
    pub(crate) racy_idioms: Option<bool>,
    /// Fail, with status 1, if something cannot be lowered
    #[arg(long, overrides_with = "strict")]
    pub strict: bool,
}

#[derive(Clone, Debug)]
pub struct PassList(pub Vec<Pass>);

fn named<T: Copy + Send + Sync + 'static>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&value| name(value)))
        .try_map(move |text| all.iter().copied().find(|&value| name(value) == text).ok_or("unknown value"))
}

fn switch(yes: &'static str, no: &'static str) -> impl TypedValueParser<Value = bool> {
    PossibleValuesParser::new([yes, no]).map(move |word| word == yes)
}

fn parse_passes(list: &str) -> Result<PassList, String> {
    let pass = |name: &str| {
        let known = DEFAULT_PASSES.into_iter().find(|pass| pass.name() == name.trim());
        known
            .ok_or_else(|| format!("there is no pass `{name}`; the passes are slf, llf, dse, licm, pre, peel and sink"))
    };
    let names = list.split(',').filter(|_| !matches!(list, "" | "none"));
    if names.clone().count() > certificate::MAX_PASSES {
        return Err(format!("the list may hold at most {} passes", certificate::MAX_PASSES));
    }
    names.map(pass).collect::<Result<_, _>>().map(PassList)
}

/// Splits a string into words as a shell would, and respells them.
pub fn words(text: &str) -> Result<Vec<String>> {
    let words = shlex::split(text).with_context(|| format!("unbalanced quotes in `{text}`"))?;
    Ok(words.into_iter().map(|word| respell(&word).unwrap_or(word)).collect())
}

/// `opt` spells `-passes` with one dash.
pub fn respell(word: &str) -> Option<String> {
    (word == "-passes" || word.starts_with("-passes=")).then(|| format!("-{word}"))
}

/// Parses options that are written in one string, in the command line's syntax.
pub(crate) fn parse<T: clap::Args>(text: &str) -> Result<T> {
    let line = T::augment_args(clap::Command::new("seqopt").no_binary_name(true).disable_help_flag(true));
    match line.try_get_matches_from(words(text)?).and_then(|matches| T::from_arg_matches(&matches)) {
        Ok(options) => Ok(options),
        Err(error) => bail!("{}", error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: ")),
    }
}

impl Settings {
    /// Parses options in the command line's syntax.
    pub fn parse(text: &str) -> Result<Self> {
        parse(text)
    }

    pub(crate) fn policy(&self) -> Policy {
        Policy { cost_model: self.cost_model.unwrap_or(true), keeps_racy_idioms: self.racy_idioms.unwrap_or(true) }
    }

    /// Fills in the defaults for a module with this triple.
    pub fn resolve(&self, triple: &str) -> v2::Options {
        let target = self.target.or(Target::of_triple(triple)).unwrap_or(Target::None);
        let keeps_order = |cores: &str| {
            self.cpu.as_ref().is_some_and(|cpu| cores.split(' ').any(|core| core.eq_ignore_ascii_case(cpu)))
        };
        let stores = match (target, self.stores) {
            (Target::X86_64, _) => Stores::Strong,
            (_, Some(stores)) => stores,
            (Target::Armv8, None) if keeps_order(IN_ORDER_ARM_CORES) => Stores::Strong,
            (Target::Power, None) if keeps_order(IN_ORDER_POWER_CORES) => Stores::Strong,
            _ => Stores::Release,
        };
        let passes = self.passes.as_ref().map_or(DEFAULT_PASSES.to_vec(), |passes| passes.0.clone());
        v2::Options { target, stores, passes }
    }
}

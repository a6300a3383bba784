//! `seqopt check IN OUT` and `seqopt check FOLDER`: verify one certificate, or those of a whole build, and say what
//! the guarantee covers.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::{BroadcastContext, ThreadPoolBuilder};
use seqopt_kernel::certificate::v2::{Certificate, Options};
use seqopt_validator::{Grade, Settings, validate};

use super::Status;
use crate::check::verify;
use crate::coverage::{Covered, Report, Unit, Verdict, triple_of};
use crate::files::{Input, digest};
use crate::{archive, certificate};

/// LLVM recurses along chains of metadata, so a thread that loads modules needs as much stack as the main one.
const STACK_BYTES: usize = 64 << 20;

/// Bounds memory. Further threads help with the functions inside these units.
const MOST_UNITS_AT_ONCE: usize = 16;

#[derive(clap::Args)]
pub struct Arguments {
    /// The module that seqopt was given, or the folder that a build's --keep named
    #[arg(value_name = "IN|FOLDER")]
    input: PathBuf,
    /// The module that it wrote
    #[arg(value_name = "OUT")]
    output: Option<PathBuf>,
    /// The certificate [default: OUT.cert.json]
    #[arg(long, value_name = "FILE", requires = "output")]
    certificate: Option<PathBuf>,
    /// Fail, with status 1, if a write may stay unlowered, or if units differ in target or in mode of stores
    #[arg(long)]
    strict: bool,
    /// Also run `validate` on each changed function, and fail, with status 1, if it refutes one
    #[arg(long)]
    validate: bool,
    /// Print the verdicts and the coverage as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let (report, heading) = match &arguments.output {
        Some(output) => check_pair(&arguments.input, output, arguments.certificate.as_deref(), arguments.validate)?,
        None => check_folder(&arguments.input, arguments.validate)?,
    };
    let mut stdout = std::io::stdout().lock();
    if arguments.json {
        writeln!(stdout, "{:#}", report.to_json())?;
    } else if let Some(heading) = heading {
        write!(stdout, "{heading}{}{report}", report.totals())?;
    }
    stdout.flush()?;

    let any = |is: fn(&Verdict) -> bool| report.units.iter().any(|unit| is(&unit.verdict));
    Ok(if any(|verdict| matches!(verdict, Verdict::Refused(_))) || report.validated(Grade::Invalid) > 0 {
        Status::Negative
    } else if any(|verdict| matches!(verdict, Verdict::Unreadable(_))) {
        Status::BadInput
    } else if arguments.strict && !report.is_covered() {
        writeln!(std::io::stderr(), "seqopt: error: --strict: the guarantee does not cover every write")?;
        Status::Negative
    } else {
        Status::Success
    })
}

/// Every pair is judged here. An error means that a file cannot be used at all.
fn judge(input: Input, output: Input, certificate: Certificate, validates: bool) -> Result<Verdict> {
    let copy = |file: &Input| Input { name: file.name.clone(), bytes: file.bytes.clone() };
    let (for_triple, for_validation) = (copy(&input), validates.then(|| [copy(&input), copy(&output)]));
    Ok(match verify(input, output, &certificate)? {
        Ok(certified) => {
            let mut covered = Covered::new(certificate, certified, triple_of(for_triple)?);
            if let Some([source, target]) = for_validation {
                let (mut source, mut target) = (source.load()?, target.load()?);
                covered.validation = Some(validate(&mut source, Some(&mut target), &[], &Settings::default())?);
            }
            Verdict::Certified(covered)
        }
        Err(reason) => Verdict::Refused(reason),
    })
}

/// Also gives the certificate's name.
fn read([input, output, stored]: [&Path; 3]) -> Result<(Input, Input, Certificate, String)> {
    let (input, output, stored) = (Input::read(input)?, Input::read(output)?, Input::read(stored)?.decoded()?);
    Ok((input, output, certificate::read(&stored.name, &stored.bytes)?, stored.name))
}

/// Also gives the first lines of the text, unless there is none to print.
fn check_pair(
    input: &Path,
    output: &Path,
    certificate: Option<&Path>,
    validates: bool,
) -> Result<(Report, Option<String>)> {
    let default_path = certificate::default_path(output);
    let (input, output, certificate, stored) = read([input, output, certificate.unwrap_or(&default_path)])?;
    let (name, mapping) = (output.name.clone(), mapping(&certificate.options));
    let format = Some(certificate.format);
    let verdict = judge(input, output, certificate, validates)?;
    complain(&stored, &verdict)?;
    let heading = matches!(verdict, Verdict::Certified(_)).then(|| format!("{name}: certified ({mapping})\n"));
    Ok((Report { units: vec![Unit { name, format, verdict }] }, heading))
}

fn check_folder(folder: &Path, validates: bool) -> Result<(Report, Option<String>)> {
    let name = folder.display();
    let metadata = folder.metadata().with_context(|| format!("{name}: cannot read it"))?;
    ensure!(metadata.is_dir(), "{name}: it is not a folder; to check one module, name both IN and OUT");
    let units = archive::units(folder)?;
    ensure!(!units.is_empty(), "{name}: it holds no units; build with `--keep FOLDER` first");

    let report = Report { units: check_in_parallel(&units, validates)? };
    report.units.iter().try_for_each(|unit| complain(&unit.name, &unit.verdict))?;
    let mut mappings = BTreeMap::<String, usize>::new();
    report.certified().for_each(|(_, unit)| *mappings.entry(mapping(&unit.options)).or_default() += 1);
    let mut heading = format!("{name}: {} of {} units certified\n", report.certified().count(), units.len());
    heading.extend(mappings.iter().map(|(mapping, count)| format!("  {count} with {mapping}\n")));
    Ok((report, Some(heading)))
}

fn check_unit(unit: &Path, validates: bool) -> Unit {
    let mut format = None;
    let verdict =
        read(archive::files(unit).each_ref().map(PathBuf::as_path)).and_then(|(input, output, certificate, _)| {
            format = Some(certificate.format);
            // Damaged bitcode can stop LLVM's reader, and with it the checks of all other units.
            if digest(&input.bytes[..])? != certificate.input_sha256 {
                return Ok(Verdict::Refused(format!(
                    "{} is not the certificate's input: its SHA-256 differs",
                    input.name
                )));
            }
            judge(input, output, certificate, validates)
        });
    Unit { name: unit.display().to_string(), format, verdict: verdict.unwrap_or_else(Verdict::Unreadable) }
}

fn mapping(options: &Options) -> String {
    format!("target {}, stores {}", options.target, options.stores)
}

fn complain(name: &str, verdict: &Verdict) -> std::io::Result<()> {
    match verdict {
        Verdict::Certified(_) => Ok(()),
        Verdict::Refused(reason) => writeln!(std::io::stderr(), "seqopt: {name}: refused: {reason}"),
        Verdict::Unreadable(error) => writeln!(std::io::stderr(), "seqopt: error: {error:#}"),
    }
}

/// Gives the results in the order of `units`.
fn check_in_parallel(units: &[PathBuf], validates: bool) -> Result<Vec<Unit>> {
    // The bar draws itself only on a terminal.
    let style = ProgressStyle::with_template("checking {wide_bar} {pos}/{len} units")?;
    let progress = ProgressBar::new(units.len() as u64).with_style(style);
    progress.tick();
    // With a parallel iterator, a thread that waits inside one unit would start another, and hold both in memory.
    let next = AtomicUsize::new(0);
    let take_turns = |thread: BroadcastContext| {
        let turns = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        let checks = turns.map_while(|index| Some((index, check_unit(units.get(index)?, validates))));
        if thread.index() < MOST_UNITS_AT_ONCE { checks.inspect(|_| progress.inc(1)).collect() } else { Vec::new() }
    };
    let pool = ThreadPoolBuilder::new().stack_size(STACK_BYTES).build()?;
    let results: BTreeMap<_, _> = pool.broadcast(take_turns).into_iter().flatten().collect();
    progress.finish_and_clear();
    Ok(results.into_values().collect())
}

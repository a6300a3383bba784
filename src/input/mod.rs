//! Loads a module that a user gave, and says what is wrong with one that LLVM refuses or could not survive.

mod diagnosis;
pub mod encoding;
mod nesting;

use anyhow::{Result, anyhow, bail};
use seqopt_llvm::{Broken, Format, Loaded, Parsed, text};

use self::nesting::{MAX_DEPTH, TooDeep};
use crate::process::{self, Activity};

/// Parses and verifies text or bitcode. `name` names the module, also in errors.
pub fn load(name: &str, mut bytes: Vec<u8>) -> Result<Loaded> {
    let format = Format::of(&bytes);
    let _activity = Activity::reading(name, format, bytes.len());
    let parsed = match format {
        Format::Text => {
            bytes = encoding::decode(bytes).map_err(|error| anyhow!("{name}: {error}"))?;
            parse_text(name, &mut bytes)?
        }
        Format::Bitcode => parse_bitcode(name, &mut bytes)?,
    };
    let warn = || process::warn(&format!("{name}: ignoring invalid debug info"));
    parsed.verify(warn).map_err(|Broken { complaint, function }| {
        let fault = diagnosis::first_fault(&complaint);
        let line = (format == Format::Text).then(|| diagnosis::line_of_fault(&bytes, &fault, function.as_deref()));
        let place = line.flatten().map_or(name.to_owned(), |line| format!("{name}:{line}"));
        anyhow!("{place}: the module does not verify: {fault}")
    })
}

fn parse_text(name: &str, text: &mut Vec<u8>) -> Result<Parsed> {
    if let Some(kind) = diagnosis::binary_kind(text) {
        bail!("{name}: this is not LLVM IR: it looks like {kind}");
    }
    if let Err(TooDeep { what, offset }) = nesting::check_text(text) {
        bail!("{name}:{}: {what} nest deeper than the limit of {MAX_DEPTH}", text::line_at(text, offset));
    }
    Parsed::new(name, text, Some(process::on_diagnostic))
        .map_err(|complaint| anyhow!(diagnosis::unreadable_text(name, text, &complaint)))
}

fn parse_bitcode(name: &str, bytes: &mut Vec<u8>) -> Result<Parsed> {
    let parsed = Parsed::new(name, bytes, Some(process::on_diagnostic))
        .map_err(|reason| anyhow!(diagnosis::unreadable_bitcode(name, &reason)))?;
    if nesting::has_too_deep_global(&parsed) {
        bail!("{name}: types nest deeper than the limit of {MAX_DEPTH}");
    }
    Ok(parsed)
}

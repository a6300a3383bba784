//! The folder that keeps a build's units: one subfolder each, with the input, the output and the certificate.
//!
//! A unit is named after its source and its contents, and appears by one rename. So parallel jobs need no lock, and
//! sources of the same name do not collide.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use seqopt_cleanup::temporary::Litter;
use seqopt_kernel::certificate::v2::Certificate;

use crate::certificate;
use crate::files::{cannot_write, digest};

const INPUT: &str = "input.bc";
const OUTPUT: &str = "output.bc";
/// Where `seqopt check IN OUT` looks for it.
const CERTIFICATE: &str = "output.bc.cert.json";
const FILES: [&str; 3] = [INPUT, OUTPUT, CERTIFICATE];

const STAGING_PREFIX: &str = ".seqopt-";
const DIGEST_LENGTH: usize = 16;
const LONGEST_STEM: usize = 80;

/// `certify` takes the digests of `input` and `output`.
pub fn keep(
    folder: &Path,
    source: &str,
    input: &[u8],
    output: &[u8],
    certify: impl FnOnce(String, String) -> Certificate,
) -> Result<()> {
    let certificate = certificate::write(&certify(digest(input)?, digest(output)?))?;
    // The certificate holds the digests of the other two.
    let unit = folder.join(unit_name(source, &digest(&certificate[..])?));
    store(folder, &unit, [input, output, &certificate]).with_context(|| cannot_write(&unit))
}

fn store(folder: &Path, unit: &Path, contents: [&[u8]; 3]) -> std::io::Result<()> {
    fs::create_dir_all(folder)?;
    let staging = tempfile::Builder::new()
        .prefix(STAGING_PREFIX)
        .permissions(fs::Permissions::from_mode(0o777))
        .tempdir_in(folder)?;
    let _litter = Litter::new(staging.path().to_owned());
    for (name, bytes) in FILES.into_iter().zip(contents) {
        fs::write(staging.path().join(name), bytes)?;
    }
    // If the unit is there already, its files are replaced, which repairs any that were damaged.
    fs::rename(staging.path(), unit)
        .or_else(|_| FILES.iter().try_for_each(|name| fs::rename(staging.path().join(name), unit.join(name))))
}

fn unit_name(source: &str, digest: &str) -> String {
    let file = source.rsplit('/').next().unwrap_or_default().trim_start_matches(['.', '-']);
    let tame = |letter: char| if letter.is_ascii_alphanumeric() || "+-._".contains(letter) { letter } else { '_' };
    let stem: String = file.chars().map(tame).take(LONGEST_STEM).collect();
    format!("{}-{}", if stem.is_empty() { "unit" } else { &stem }, &digest[..DIGEST_LENGTH])
}

/// The units in and below `folder`, sorted. One that has lost some of its files is listed too.
pub fn units(folder: &Path) -> Result<Vec<PathBuf>> {
    let (mut units, mut pending) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(folder) = pending.pop() {
        if FILES.iter().any(|name| folder.join(name).exists()) {
            units.push(folder.clone());
        }
        let cannot_read = || format!("{}: cannot read it", folder.display());
        for entry in fs::read_dir(&folder).with_context(cannot_read)? {
            let entry = entry.with_context(cannot_read)?;
            let staged = entry.file_name().to_string_lossy().starts_with(STAGING_PREFIX);
            if entry.file_type().with_context(cannot_read)?.is_dir() && !staged {
                pending.push(entry.path());
            }
        }
    }
    units.sort();
    Ok(units)
}

/// A unit's input, output and certificate.
pub fn files(unit: &Path) -> [PathBuf; 3] {
    FILES.map(|name| unit.join(name))
}

#[cfg(test)]
mod tests {
    use super::unit_name;

    #[test]
    fn a_units_name_is_one_visible_short_component() {
        let name = |source: &str| unit_name(source, "0123456789abcdef0123");
        assert_eq!(name("../src/a b\n.c"), "a_b_.c-0123456789abcdef");
        assert_eq!(name(".seqopt-x.c"), "seqopt-x.c-0123456789abcdef");
        assert_eq!(name("-"), "unit-0123456789abcdef");
        assert_eq!(name("a/.."), "unit-0123456789abcdef");
        assert_eq!(name(&"é".repeat(500)).len(), 97);
    }
}

//! Reading inputs, and writing outputs so that a failure or a kill never leaves half a file.

mod output;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};

use crate::input::encoding;
use crate::llvm::{Format, LlvmModule};

pub use output::{Output, cannot_write, is_closed_pipe};

/// The size of the largest input.
const MAX_BYTES: u64 = 1 << 30;

pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// The bytes of a file or of standard input.
pub struct Input {
    /// As `opt` names it.
    pub name: String,
    pub bytes: Vec<u8>,
}

impl Input {
    /// `-` is standard input.
    pub fn read(path: &Path) -> Result<Self> {
        let (name, bytes) = if is_standard_stream(path) {
            ("<stdin>".to_owned(), read_all(io::stdin().lock(), 0))
        } else {
            (path.display().to_string(), File::open(path).and_then(|file| read_all(&file, file.metadata()?.len())))
        };
        Ok(Self { bytes: bytes.with_context(|| format!("{name}: cannot read it"))?, name })
    }

    /// Turns UTF-16 and UTF-32 into UTF-8, and drops a byte-order mark. Bitcode stays as it is.
    /// [`Self::load`] does all this itself.
    pub fn decoded(self) -> Result<Self> {
        if Format::of(&self.bytes) == Format::Bitcode {
            return Ok(self);
        }
        Ok(Self { bytes: encoding::decode(self.bytes).with_context(|| self.name.clone())?, name: self.name })
    }

    pub fn load(self) -> Result<LlvmModule> {
        LlvmModule::load(&self.name, self.bytes)
    }
}

fn read_all(source: impl Read, expected_size: u64) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::other(format!("it is larger than the limit of {} GiB", MAX_BYTES >> 30));
    if expected_size > MAX_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    // The spare byte is for the zero that LLVM's lexer stops at.
    bytes.try_reserve_exact(expected_size as usize + 1)?;
    let mut source = source.take(MAX_BYTES);
    // No input starts with a page of zeros, and /dev/zero should not take a gibibyte to refuse.
    const PAGE: usize = 4096;
    source.by_ref().take(PAGE as u64).read_to_end(&mut bytes)?;
    if bytes == [0; PAGE] {
        return Err(io::Error::other("it starts with thousands of zero bytes, so it is neither text nor bitcode"));
    }
    // A terminal would wait for a second end of input.
    if bytes.len() == PAGE {
        source.read_to_end(&mut bytes)?;
    }
    if source.limit() == 0 && source.into_inner().read(&mut [0])? > 0 {
        return Err(too_large());
    }
    Ok(bytes)
}

/// SHA-256, in lower-case hexadecimal.
pub fn digest(mut bytes: impl Read) -> io::Result<String> {
    let mut hasher = Sha256::new();
    io::copy(&mut bytes, &mut hasher)?;
    Ok(format!("{:x}", hasher.finalize()))
}

/// An absolute path, with links followed, also to a file that does not exist yet.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    loop {
        match fs::canonicalize(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            // A cycle of links ends here too.
            result => return result,
        }
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { return Ok(path) };
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(fs::canonicalize(folder)?.join(name)),
        }
    }
}

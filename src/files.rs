//! Reading inputs, and writing outputs so that a failure or a kill never leaves half a file.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

use crate::llvm::{Format, LlvmModule};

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
        let mut bytes = Vec::new();
        let (name, result) = if is_standard_stream(path) {
            ("<stdin>".to_owned(), io::stdin().read_to_end(&mut bytes))
        } else {
            (path.display().to_string(), File::open(path).and_then(|mut file| file.read_to_end(&mut bytes)))
        };
        result.with_context(|| format!("{name}: cannot read it"))?;
        Ok(Self { name, bytes })
    }

    pub fn load(self) -> Result<LlvmModule> {
        LlvmModule::load(&self.name, self.bytes)
    }
}

/// SHA-256, in lower-case hexadecimal.
pub fn digest(mut bytes: impl Read) -> io::Result<String> {
    let mut hasher = Sha256::new();
    io::copy(&mut bytes, &mut hasher)?;
    Ok(format!("{:x}", hasher.finalize()))
}

/// An output that is written to a temporary file, and takes its place only on [`Output::commit`].
pub struct Output {
    path: PathBuf,
    temporary: NamedTempFile,
    /// The regular file to replace. Streams and devices have none, and get a copy instead.
    replaces: Option<PathBuf>,
}

impl Output {
    /// `-` is standard output.
    pub fn create(path: &Path) -> Result<Self> {
        Self::stage(path).with_context(|| cannot_write(path))
    }

    pub fn with_bytes(path: &Path, bytes: &[u8]) -> Result<Self> {
        let mut output = Self::create(path)?;
        output.temporary.as_file_mut().write_all(bytes).with_context(|| cannot_write(path))?;
        Ok(output)
    }

    pub fn with_module(path: &Path, module: &LlvmModule, format: Format) -> Result<Self> {
        if format == Format::Bitcode {
            return Self::with_bytes(path, &module.to_bytes(format));
        }
        let output = Self::create(path)?;
        module.print_to(output.staging_path()).with_context(|| cannot_write(path))?;
        Ok(output)
    }

    /// Whether the path is, or will be, a regular file with a name of its own.
    pub fn is_file(path: &Path) -> bool {
        let stream = is_standard_stream(path)
            || ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|name| path.starts_with(name));
        !stream && fs::metadata(path).map_or(true, |metadata| metadata.is_file())
    }

    fn stage(path: &Path) -> io::Result<Self> {
        if path.is_dir() && !is_standard_stream(path) {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        if !Self::is_file(path) {
            return Ok(Self { path: path.to_owned(), temporary: NamedTempFile::new()?, replaces: None });
        }
        // A symbolic link stays, and its target is replaced.
        let target = real_path(path)?;
        let folder = target.parent().ok_or(io::ErrorKind::IsADirectory)?;
        let mut builder = tempfile::Builder::new();
        let temporary =
            builder.prefix(".seqopt-").permissions(fs::Permissions::from_mode(0o666)).tempfile_in(folder)?;
        if let Ok(existing) = fs::metadata(&target) {
            temporary.as_file().set_permissions(existing.permissions())?;
        }
        Ok(Self { path: path.to_owned(), temporary, replaces: Some(target) })
    }

    /// Where to write the contents until they are committed.
    pub fn staging_path(&self) -> &Path {
        self.temporary.path()
    }

    pub fn digest(&self) -> Result<String> {
        File::open(self.staging_path()).and_then(digest).with_context(|| cannot_write(&self.path))
    }

    pub fn commit(self) -> Result<()> {
        let copy_to = |sink: &mut dyn Write| {
            io::copy(&mut File::open(self.temporary.path())?, sink)?;
            sink.flush()
        };
        let result = match self.replaces {
            Some(target) => self.temporary.persist(target).map(drop).map_err(|failure| failure.error),
            None if is_standard_stream(&self.path) => copy_to(&mut io::stdout().lock()),
            None => File::options().append(true).open(&self.path).and_then(|mut device| copy_to(&mut device)),
        };
        result.with_context(|| cannot_write(&self.path))
    }
}

/// An absolute path, with links followed if the file exists.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|_| std::path::absolute(path))
}

pub fn cannot_write(path: &Path) -> String {
    format!("{}: cannot write it", path.display())
}

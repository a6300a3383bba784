//! Temporary folders. An error here names the folder and says what is wrong with it, so that no tool takes the blame.

use std::ffi::CString;
use std::fmt::Display;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::janitor::Janitor;
use crate::registry;

/// A file or folder that goes if a signal ends this process while the value lives.
pub struct Litter(PathBuf);

impl Litter {
    pub fn new(path: PathBuf) -> Self {
        registry::lock().litter.push(path.clone());
        Self(path)
    }
}

impl Drop for Litter {
    fn drop(&mut self) {
        registry::lock().litter.retain(|path| *path != self.0);
    }
}

/// A folder that goes when it is dropped, or when this process ends in any other way.
pub struct Folder {
    litter: Litter,
    _janitor: Option<Janitor>,
}

impl Folder {
    /// In `TMPDIR`.
    pub fn new() -> io::Result<Self> {
        let parent = Some(std::env::temp_dir()).filter(|path| !path.as_os_str().is_empty()).unwrap_or("/tmp".into());
        Self::within(&parent).map_err(|error| unusable(&parent, error.kind(), error))
    }

    /// The error is the system's own.
    pub fn within(parent: &Path) -> io::Result<Self> {
        let mut registry = registry::lock();
        // Unlike `tempdir_in`, this keeps the temporary name out of errors.
        let create = |path: &Path| fs::DirBuilder::new().mode(0o700).create(path);
        let made = tempfile::Builder::new().prefix("seqopt-").disable_cleanup(true).make_in(parent, create)?;
        let path = made.path().to_owned();
        registry.litter.push(path.clone());
        // The job can do without one.
        let janitor = Janitor::start(&path).inspect_err(|error| log::debug!("a kill will leave {path:?}: {error}"));
        Ok(Self { _janitor: janitor.ok(), litter: Litter(path) })
    }

    /// It is absolute.
    pub fn path(&self) -> &Path {
        &self.litter.0
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(self.path());
    }
}

fn unusable(parent: &Path, kind: io::ErrorKind, cause: impl Display) -> io::Error {
    let parent = parent.display();
    io::Error::new(kind, format!("{parent}: cannot use it as the temporary folder: {cause}; set TMPDIR to another"))
}

/// Puts an error down to where `folder` lies. The folder itself will be gone when the message is read.
pub fn blame(folder: &Path, error: io::Error) -> io::Error {
    unusable(folder.parent().unwrap_or(folder), error.kind(), error)
}

pub fn write(folder: &Path, name: &str, bytes: &[u8]) -> io::Result<PathBuf> {
    let path = folder.join(name);
    fs::write(&path, bytes).map_err(|error| blame(folder, error))?;
    Ok(path)
}

/// Writes a shared library for a child to load.
pub fn write_library(folder: &Path, name: &str, bytes: &[u8]) -> io::Result<PathBuf> {
    let path = CString::new(folder.as_os_str().as_bytes())?;
    let mut system: libc::statvfs = unsafe { std::mem::zeroed() };
    if unsafe { libc::statvfs(path.as_ptr(), &mut system) } == 0 && system.f_flag & libc::ST_NOEXEC != 0 {
        let cause = "it is mounted noexec, so no plugin can be loaded from it";
        return Err(blame(folder, io::Error::new(io::ErrorKind::PermissionDenied, cause)));
    }
    write(folder, name, bytes)
}

/// For a child that wrote to the folder and failed: an error if it ran out of room. It may have removed its files by
/// now, so its `complaint` counts too.
pub fn ensure_room(folder: &Path, complaint: &str) -> io::Result<()> {
    for error in [libc::ENOSPC, libc::EDQUOT].map(io::Error::from_raw_os_error) {
        if error.to_string().split(" (os error").next().is_some_and(|words| complaint.contains(words)) {
            return Err(blame(folder, error));
        }
    }
    fs::remove_file(write(folder, "room", &[1; 4096])?)
}

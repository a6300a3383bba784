//! The builds that the wrapper cannot lower. Each stops with advice.

use std::fs::File;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use object::read::archive::ArchiveFile;
use object::read::{ReadCache, ReadRef};

use super::{CLANG_MAJOR, Job, Plan, Request};
use crate::llvm::Format;

const LTO_ADVICE: &str = "Build without -flto, or use the plugin in place of `seqopt cc`: compile with \
    `-flto -fpass-plugin=libseqopt.so`, and link with `-flto -fuse-ld=lld -Wl,--load-pass-plugin=libseqopt.so`";

/// For a plan that generates code.
pub fn ensure_lowerable(compiler: &str, plan: &Plan) -> Result<()> {
    let advice = format!("use clang-{CLANG_MAJOR} or clang++-{CLANG_MAJOR}");
    match plan.clang_major {
        Some(CLANG_MAJOR) => {}
        Some(other) => bail!("{compiler} is clang {other}, and seqopt works on the IR of LLVM {CLANG_MAJOR}: {advice}"),
        None => bail!("{compiler} is not clang, so it has no LLVM IR to lower: {advice}"),
    }
    ensure!(
        !plan.jobs.iter().any(Job::is_for_device),
        "the wrapper cannot lower code that is offloaded to a device: compile this source without `seqopt cc`"
    );
    ensure!(!plan.jobs.iter().any(Job::is_for_lto), "with -flto the linker optimises again after seqopt. {LTO_ADVICE}");
    Ok(())
}

/// A linker that is given bitcode generates code itself, where only the plugin can reach it.
pub fn ensure_link_is_lowered(request: &Request, plan: &Plan) -> Result<()> {
    if !plan.jobs.iter().any(Job::is_link) || request.linker_loads_plugin {
        return Ok(());
    }
    ensure!(!request.lto, "with -flto the linker generates code that seqopt would not see. {LTO_ADVICE}");
    match request.linker_inputs.iter().find(|input| holds_bitcode(Path::new(input))) {
        Some(input) => bail!("{} holds bitcode, whose code the linker generates. {LTO_ADVICE}", input.display()),
        None => Ok(()),
    }
}

/// As an object, or in an archive. What cannot be read is for the linker to report.
fn holds_bitcode(path: &Path) -> bool {
    let Some(file) = path.is_file().then(|| File::open(path).ok()).flatten() else { return false };
    let contents = &ReadCache::new(file);
    let starts_bitcode =
        |offset| contents.read_bytes_at(offset, 4).is_ok_and(|magic| Format::of(magic) == Format::Bitcode);
    let members = ArchiveFile::parse(contents).into_iter().flat_map(|archive| archive.members().map_while(Result::ok));
    [0].into_iter().chain(members.map(|member| member.file_range().0)).any(starts_bitcode)
}

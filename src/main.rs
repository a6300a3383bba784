// It replaces `malloc` for LLVM too, whose parser makes millions of small objects. The library leaves that to its host.
use libmimalloc_sys as _;

fn main() -> std::process::ExitCode {
    seqopt::tracing::start();
    seqopt::commands::run(std::env::args_os())
}

fn main() -> std::process::ExitCode {
    seqopt::commands::run(std::env::args_os())
}

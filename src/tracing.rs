//! `SEQOPT_LOG`, which docs/debugging.md describes.

/// Sends what the variable asks for to standard error. A host that has a logger of its own keeps it.
pub fn start() {
    if let Some(filter) = std::env::var_os("SEQOPT_LOG").filter(|filter| !filter.is_empty()) {
        let _ = env_logger::Builder::new().parse_filters(&filter.to_string_lossy()).try_init();
    }
}

//! `SEQOPT_LOG`.

use crate::support::{inputs, run};

#[test]
fn tracing_is_silent_until_it_is_asked_for() {
    let folder = inputs();
    let plain = run(&folder, "seqopt audit in.ll");
    assert_eq!((plain.status, plain.stderr.as_str()), (0, ""));
    for filter in ["", "seqopt_passes=trace", "seqopt_cleanup=info"] {
        assert_eq!(run(&folder, &format!("SEQOPT_LOG={filter} seqopt audit in.ll")).stderr, "", "{filter}");
    }
    let traced = run(&folder, "SEQOPT_LOG=seqopt_cleanup=debug seqopt audit in.ll");
    assert!(traced.stderr.starts_with("[DEBUG seqopt_cleanup::children] running "), "{traced:?}");
    assert_eq!((traced.status, traced.stdout), (plain.status, plain.stdout));
}

#[test]
fn a_bad_filter_is_a_warning() {
    let ended = run(&inputs(), "SEQOPT_LOG=seqopt=loud seqopt in.ll");
    assert!(ended.status == 0 && ended.stderr.contains("'loud'"), "{ended:?}");
}

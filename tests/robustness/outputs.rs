//! An output appears whole or not at all.

use std::process::Stdio;
use std::time::Instant;

use crate::support::{Folder, large_module};

#[test]
fn devices_and_standard_streams_work() {
    let folder = Folder::new();
    let expected = folder.succeed("seqopt in.ll");
    assert_eq!(folder.succeed("seqopt in.ll -o /dev/null && test -c /dev/null"), "");
    assert_eq!(folder.succeed("seqopt in.ll -o /dev/stdout | cat"), expected);
    assert_eq!(folder.succeed("seqopt in.ll -o >(cat)"), expected);
    assert_eq!(folder.succeed("TMPDIR=/nonexistent seqopt in.ll"), expected);
    assert_eq!(folder.files(), ["in.ll"]);
    folder.succeed("{ echo first; seqopt in.ll -o /dev/stdout; echo last; } > log");
    assert_eq!(folder.read("log"), format!("first\n{expected}last\n"));
    assert_eq!(folder.succeed("mkfifo fifo; cat fifo & seqopt in.ll -o fifo; wait; test -p fifo"), expected);
}

#[test]
fn links_and_permissions_are_kept() {
    let folder = Folder::new();
    folder.succeed("ln -s new.ll link.ll && umask 027 && seqopt in.ll -o link.ll && test -L link.ll");
    assert_eq!(folder.succeed("stat -c %a new.ll"), "640\n");
    assert_eq!(folder.succeed("chmod 604 new.ll && seqopt in.ll -o link.ll && stat -c %a new.ll"), "604\n");
    assert_eq!(folder.read("new.ll"), folder.succeed("seqopt in.ll"));
}

#[test]
fn an_output_that_cannot_be_written_changes_nothing() {
    let folder = Folder::new();
    folder.write("in.ll", large_module(200));
    folder.write("old.ll", "old");
    folder.succeed("ln -s cycle cycle");
    folder.refuse("seqopt in.ll -o /dev/full --certificate c.json", &["/dev/full: cannot write it: No space left"]);
    folder.refuse("seqopt in.ll > /dev/full", &["<stdout>: cannot write it: No space left"]);
    folder.refuse("seqopt in.ll -o old.ll --certificate /dev/full", &["/dev/full", "No space left"]);
    folder.refuse("seqopt in.ll -o missing/out.ll", &["missing/out.ll: cannot write it: No such file"]);
    folder.refuse("seqopt in.ll -o missing/", &["missing/: cannot write it"]);
    folder.refuse("seqopt in.ll -o cycle", &["cycle: cannot write it"]);
    folder.refuse("seqopt in.ll -o .", &["is a directory"]);
    // A limit on the size of files fails a write midway, as a full disk does.
    folder.refuse("ulimit -f 4; seqopt in.ll -o old.ll", &["old.ll: cannot write it", "File too large"]);
    folder.refuse("ulimit -f 4; seqopt in.ll -o new.bc", &["new.bc: cannot write it", "File too large"]);
    assert_eq!(folder.read("old.ll"), "old");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    let closed_pipe = || Stdio::from(std::io::pipe().unwrap().1);
    folder.succeed("seqopt in.ll -o out.ll");
    for (line, status) in [("in.ll", 0), ("in.ll -o /dev/stdout", 0), ("check in.ll out.ll", 141)] {
        let output = folder.seqopt().args(line.split(' ')).stdout(closed_pipe()).output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(status), &b""[..]), "{line}");
    }
    for (line, status) in [("in.ll -o new.ll --stats --target power", 0), ("missing.ll", 2)] {
        let actual = folder.seqopt().args(line.split(' ')).stderr(closed_pipe()).status().unwrap();
        assert_eq!(actual.code(), Some(status), "{line}");
    }
    folder.succeed("seqopt check in.ll new.ll");
}

#[test]
fn a_kill_leaves_the_old_or_the_new_file() {
    let (folder, old) = (Folder::new(), large_module(1_000));
    folder.write("in.ll", &old);
    let start = Instant::now();
    let new = folder.succeed("seqopt in.ll");
    let duration = start.elapsed();
    assert_ne!(old, new);
    for step in 0..=20 {
        folder.write("in.ll", &old);
        let mut child = folder.seqopt().args(["in.ll", "-o", "in.ll"]).spawn().unwrap();
        std::thread::sleep(duration * step / 16);
        child.kill().unwrap();
        child.wait().unwrap();
        assert!([&old, &new].contains(&&folder.read("in.ll")), "killed at step {step}");
    }
}

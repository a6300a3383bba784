//! A temporary folder that cannot be used is named as the cause, with status 2.

use crate::common::{Run, Workdir};
use crate::support::{add_script, inputs, run};

const VALIDATE: &str = "seqopt validate pair.ll";
const WATCH: &str = "seqopt watch clang-22 -O2 -c claim.c";
const AUDIT: &str = "seqopt audit in.ll";

/// Mounting takes privileges, so a preloaded library plays the file system.
const MOCK: &str = r#"
#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statvfs.h>
#include <sys/syscall.h>
#include <unistd.h>
int statvfs(const char *path, struct statvfs *found) {
  *found = (struct statvfs){.f_flag = getenv("NOEXEC") ? ST_NOEXEC : 0};
  return 0;
}
// FULL is a part of the name of each temporary file that finds no room.
ssize_t write(int file, const void *bytes, size_t size) {
  char link[32], path[4096] = "", *part = getenv("FULL"), *folder = getenv("TMPDIR");
  sprintf(link, "/proc/self/fd/%d", file);
  readlink(link, path, sizeof path - 1);
  if (part && strstr(path, folder) && strstr(strrchr(path, '/'), part)) return errno = ENOSPC, -1;
  return syscall(SYS_write, file, bytes, size);
}
"#;

fn with_mock(folder: &Workdir, line: &str) -> Run {
    folder.write("mock.c", MOCK);
    run(folder, &format!("[ -e mock.so ] || clang-22 -shared -fPIC mock.c -o mock.so; LD_PRELOAD=$PWD/mock.so {line}"))
}

#[track_caller]
fn assert_blames(folder: &Workdir, ended: &Run, name: &str, cause: &str) {
    let blame = format!("{}: cannot use it as the temporary folder: {cause}", folder.path(name).display());
    let last = ended.stderr.lines().last().unwrap_or_default();
    assert!(ended.status == 2 && last.starts_with("seqopt: error: ") && last.contains(&blame), "{ended:?}");
    assert!(!last.contains("solver") && !last.contains("llc"), "{ended:?}");
    assert_eq!(run(folder, "ls -A tmp").stdout, "");
}

#[test]
fn a_missing_folder_is_named() {
    let folder = inputs();
    for line in [VALIDATE, WATCH, AUDIT] {
        assert_blames(&folder, &run(&folder, &format!("TMPDIR=$PWD/absent {line}")), "absent", "No such file");
    }
}

#[test]
fn a_full_folder_is_named() {
    let folder = inputs();
    for line in [VALIDATE, WATCH, AUDIT] {
        assert_blames(&folder, &with_mock(&folder, &format!("FULL=/ {line}")), "tmp", "No space left");
    }
}

#[test]
fn a_folder_that_a_child_fills_is_named() {
    let folder = inputs();
    assert_blames(&folder, &with_mock(&folder, &format!("FULL=listing {AUDIT}")), "tmp", "No space left");
    assert_blames(&folder, &with_mock(&folder, &format!("FULL=.bc {WATCH}")), "tmp", "it has no room");
    // The query fits, and neither the reply nor anything after it.
    add_script(&folder, "mute", "exit 1");
    assert_blames(&folder, &with_mock(&folder, &format!("FULL=/r {VALIDATE} --solver ./mute")), "tmp", "No space left");
}

#[test]
fn a_noexec_folder_is_named_where_it_matters() {
    let folder = inputs();
    for line in [WATCH, AUDIT] {
        assert_blames(&folder, &with_mock(&folder, &format!("NOEXEC=1 {line}")), "tmp", "it is mounted noexec");
    }
    assert_eq!(with_mock(&folder, &format!("NOEXEC=1 {VALIDATE}")).status, 1);
}

#[test]
fn watch_does_not_lose_its_report_silently() {
    let ended = run(&inputs(), &format!("{WATCH} >/dev/full"));
    assert!(ended.status == 2 && ended.stderr.contains("cannot write the report: No space left"), "{ended:?}");
}

#[test]
fn the_command_that_watch_prints_can_be_run() {
    for pairs in [r#""it's a \$(folder)""#, "-dash"] {
        let watch = format!("seqopt watch --pairs={pairs} clang-22 -O2 -c claim.c");
        let ended = run(&inputs(), &format!("eval \"$({watch} | grep 'seqopt validate')\""));
        assert!(ended.status == 1 && ended.stdout.contains("@claim: invalid"), "{ended:?}");
    }
}

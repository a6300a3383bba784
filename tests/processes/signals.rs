//! A subcommand and its children end together. tests/builds has the same for `cc`.

use crate::common::Workdir;
use crate::support::{add_script, inputs, run};

/// Each of these waits in a child for as long as descriptor 3 holds the pipe `slow` open.
const WAITING: [&str; 6] = [
    "validate --timeout 600 --solver ./waits pair.ll",
    "watch --timeout 600 --solver ./waits clang-22 -O2 -c claim.c -o finished",
    "watch clang-22 -O2 -include slow -c claim.c",
    "audit --llc ./waits in.ll",
    "explore --model rc11 claim.c -- -include slow",
    "cc --audit clang-22 -include slow -c claim.c",
];

/// Here the one that waits is a grandchild, and clang's driver has a temporary file.
const WAITING_FURTHER_DOWN: [&str; 3] = [
    "validate --timeout 600 --solver ./delegates pair.ll",
    "watch clang-22 -fno-integrated-cc1 -include slow claim.c",
    "audit --llc ./delegates in.ll",
];

fn folder() -> Workdir {
    let folder = inputs();
    add_script(&folder, "waits", "exec cat slow");
    add_script(&folder, "delegates", "cat slow; exit");
    add_script(&folder, "stubborn", "trap '' INT TERM; exec cat slow");
    folder
}

/// Starts seqopt as the leader of a group, and goes on once a child waits. `running` counts the group's processes.
fn start(arguments: &str) -> String {
    format!(
        "mkfifo slow; env --default-signal setsid seqopt {arguments} >printed 2>&1 & seqopt=$!
        {{ tail --pid=$seqopt -s 0.05 -f /dev/null; : <>slow; }} >/dev/null 2>&1 &
        exec 3>slow
        running() {{ cat /proc/[0-9]*/stat 2>/dev/null | grep -cE \"\\) [^Z] [0-9]+ $seqopt \"; }}
        (($(running) > 1)) || {{ echo 'no child waits'; cat printed; }}\n"
    )
}

/// Prints the status, the number of processes that are left, what seqopt printed, and the files that are left.
const AFTERMATH: &str = "wait $seqopt; echo $?; running; cat printed; ls -A tmp; find -name '*.o*'";

/// After SIGKILL there is nobody to wait for.
const UNTIL_CLEAN: &str =
    "for _ in $(seq 600); do [[ $(running; ls -A tmp) == 0 ]] && exit; sleep 0.1; done; running; ls -A tmp; exit 1";

#[test]
fn a_signal_ends_the_children_and_leaves_no_files() {
    for arguments in WAITING.iter().chain(&WAITING_FURTHER_DOWN) {
        for (signal, status) in [("TERM", 143), ("INT", 130)] {
            let ended = run(&folder(), &format!("{}kill -{signal} $seqopt; {AFTERMATH}", start(arguments)));
            assert_eq!(ended.stdout, format!("{status}\n0\n"), "{signal}: {arguments}");
        }
    }
}

#[test]
fn a_child_that_the_terminal_interrupts_has_not_failed() {
    for arguments in WAITING {
        let ended = run(&folder(), &format!("{}kill -INT -- -$seqopt; {AFTERMATH}", start(arguments)));
        assert_eq!(ended.stdout, "130\n0\n", "{arguments}");
    }
}

#[test]
fn a_kill_leaves_no_child_and_no_files() {
    for arguments in WAITING.into_iter().chain(["validate --timeout 600 --solver ./stubborn pair.ll"]) {
        let ended = run(&folder(), &format!("{}kill -KILL $seqopt; {UNTIL_CLEAN}", start(arguments)));
        assert_eq!((ended.status, ended.stdout.as_str()), (0, ""), "{arguments}");
    }
}

#[test]
fn a_kill_of_the_whole_group_leaves_no_files() {
    for arguments in WAITING_FURTHER_DOWN {
        let ended = run(&folder(), &format!("{}kill -KILL -- -$seqopt; {UNTIL_CLEAN}", start(arguments)));
        assert_eq!((ended.status, ended.stdout.as_str()), (0, ""), "{arguments}");
    }
}

#[test]
fn a_child_that_ignores_the_signal_is_killed() {
    let ended = run(&folder(), &format!("{}kill -TERM $seqopt; {AFTERMATH}", start("audit --llc ./stubborn in.ll")));
    assert_eq!(ended.stdout, "143\n0\n");
}

#[test]
fn a_solver_that_runs_out_of_time_leaves_no_child_of_its_own() {
    let script =
        start("validate --timeout 4 --solver ./delegates pair.ll") + "wait $seqopt; echo $?; running; ls -A tmp";
    assert_eq!(run(&folder(), &script).stdout, "3\n0\n");
}

#[test]
fn a_signal_that_is_ignored_stays_so() {
    let script =
        start("explore --model rc11 claim.c -- -include slow").replace("--default-signal", "--ignore-signal=HUP");
    let ended = run(&folder(), &format!("{script}kill -HUP $seqopt; sleep 0.2; kill -TERM $seqopt; {AFTERMATH}"));
    assert_eq!(ended.stdout, "143\n0\n");
}

//! Changes correct machine code in every way that a table lists. Each harmful change must be found, and no other.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::common::Workdir;
use crate::episodes::{Episode, Operation, episode};
use crate::support::*;

const FUNCTIONS: usize = 40;

/// One function of a listing, as its lines.
type Lines = Vec<String>;

struct Change {
    what: String,
    lines: Lines,
    is_harmful: bool,
}

/// Which orderings a change to an instruction breaks.
#[derive(Clone, Copy)]
enum Breaks {
    Any,
    Acquire,
    Release,
    SeqCst,
    Nothing,
}

/// The start of an instruction, and what it becomes. An empty one is dropped.
const REWRITES: [(&str, &str, Breaks); 38] = [
    ("dmb ish", "", Breaks::Any),
    ("dmb ishld", "dmb ishst", Breaks::Any),
    ("dmb ish\t", "dmb ishld\t", Breaks::Release),
    ("dmb ish\t", "dmb ishst\t", Breaks::Any),
    ("dmb ish\t", "dmb nsh\t", Breaks::Any),
    ("dmb ishld", "dmb sy", Breaks::Nothing),
    ("ldar", "ldr", Breaks::Acquire),
    ("ldar", "ldapr", Breaks::SeqCst),
    ("ldapr", "ldr", Breaks::Acquire),
    ("ldapr", "ldar", Breaks::Nothing),
    ("stlr", "str", Breaks::Release),
    ("ldaxr", "ldxr", Breaks::Acquire),
    ("stlxr", "stxr", Breaks::Release),
    ("stxr", "stlxr", Breaks::Nothing),
    ("ldxr", "ldr", Breaks::Any),
    ("stxr", "", Breaks::Any),
    ("ldadda", "ldadd", Breaks::Acquire),
    ("ldaddal", "ldadda", Breaks::Release),
    ("ldaddl", "ldadd", Breaks::Release),
    ("casa", "cas", Breaks::Acquire),
    ("casal", "casa", Breaks::Release),
    ("casl", "cas", Breaks::Release),
    ("swpl", "swp", Breaks::Release),
    ("sync", "", Breaks::Any),
    ("sync", "lwsync", Breaks::Any),
    ("lwsync", "", Breaks::Any),
    ("lwsync", "eieio", Breaks::Any),
    ("lwsync", "sync", Breaks::Nothing),
    ("isync", "", Breaks::Any),
    ("bne- 7, .+4", "", Breaks::Any),
    ("lwarx", "lwzx", Breaks::Any),
    ("stdcx.", "stdx", Breaks::Any),
    ("lock or", "", Breaks::Any),
    ("lock or", "sfence ", Breaks::Any),
    ("lock or", "mfence ", Breaks::Nothing),
    ("lock xadd", "xadd", Breaks::Any),
    ("lock cmpxchg", "cmpxchg", Breaks::Any),
    ("xchg", "mov", Breaks::Any),
];

/// Parts of the name of an outlined atomic.
const RENAMINGS: [(&str, &str, Breaks); 4] = [
    ("_acq_rel", "_rel", Breaks::Acquire),
    ("_acq_rel", "_acq", Breaks::Release),
    ("_acq\0", "_relax", Breaks::Acquire),
    ("_rel\0", "_relax", Breaks::Release),
];

/// Narrower forms of a 64-bit atomic load or store.
const NARROWINGS: [(&str, &str); 6] = [
    ("qword", "dword"),
    ("ldr x", "ldr w"),
    ("ldar x", "ldar w"),
    ("stlr x", "stlr w"),
    ("\tld ", "\tlwz "),
    ("\tstd ", "\tstw "),
];

struct Subject<'a> {
    episode: &'a Episode,
    lines: &'a Lines,
    /// Its relaxed write has been made a release, and its RMW given a branch.
    is_lowered: bool,
}

impl Subject<'_> {
    fn is_broken_by(&self, breaks: Breaks) -> bool {
        match breaks {
            Breaks::Any => true,
            Breaks::Acquire => self.episode.acquires(),
            Breaks::Release => self.episode.releases() || self.is_lowered,
            Breaks::SeqCst => self.episode.order == "seq_cst",
            Breaks::Nothing => false,
        }
    }

    /// On Power a weak exchange has its release barrier after its only read, so the `lwsync` that follows adds nothing.
    fn is_spare(&self, index: usize) -> bool {
        let is_weak_release = self.episode.operation == Operation::Exchange { weak: true } && self.episode.releases();
        let last_half = self.lines[..index].iter().rfind(|line| line.contains("arx ") || line.contains("cx. "));
        is_weak_release
            && self.lines[index].starts_with("\tlwsync")
            && last_half.is_some_and(|line| line.contains("cx. "))
    }

    fn replacing(&self, index: usize, line: String, is_harmful: bool) -> Change {
        let mut lines = self.lines.clone();
        let old = std::mem::replace(&mut lines[index], line);
        Change { what: format!("`{old}` becomes `{}`", lines[index]), lines, is_harmful }
    }

    fn rewrites(&self, index: usize) -> Vec<Change> {
        let (line, note) = (&self.lines[index], &self.lines[index.saturating_sub(1)]);
        let text = line.strip_prefix('\t').unwrap_or_default().replace("lock  ", "lock ");
        let mut changes = Vec::new();
        for (old, new, breaks) in REWRITES {
            let Some(rest) = text.strip_prefix(old).filter(|_| !text.starts_with("ldarx")) else { continue };
            let is_harmful = self.is_broken_by(breaks) && !self.is_spare(index);
            changes.push(self.replacing(
                index,
                if new.is_empty() { String::new() } else { format!("\t{new}{rest}") },
                is_harmful,
            ));
            if new.is_empty() {
                let mut traceless = self.replacing(index, String::new(), is_harmful);
                traceless.lines[index - 1].clear();
                changes.push(Change { what: format!("{}, and its note goes", traceless.what), ..traceless });
            }
        }
        for (old, new, breaks) in RENAMINGS.into_iter().filter(|_| line.contains("name=__aarch64")) {
            let renamed = line.strip_suffix(old.trim_end_matches('\0')).filter(|start| !start.ends_with("_acq"));
            changes
                .extend(renamed.map(|start| self.replacing(index, format!("{start}{new}"), self.is_broken_by(breaks))));
        }
        let is_load_or_store = matches!(self.episode.operation, Operation::Load | Operation::Store);
        for (old, new) in NARROWINGS.into_iter().filter(|_| is_load_or_store && note.contains("bytes=8 atomic")) {
            changes.extend(line.contains(old).then(|| self.replacing(index, line.replacen(old, new, 1), true)));
        }
        // Where a loop of `cas` makes the RMW, that loop's own branch serves as well.
        let is_fake_branch = self.is_lowered && line.contains(".Ltmp") && line.contains("+4\t");
        let has = |part: &str| self.lines.iter().any(|line| line.contains(part));
        // So does the branch on Power's store-conditional, if what it stores depends on what was read.
        let stores_result = has("cx. ") && self.episode.operation != Operation::Update("xchg");
        let has_other_branch = has("\tcas") || has("__aarch64_cas") || stores_result;
        changes.extend(is_fake_branch.then(|| self.replacing(index, String::new(), !has_other_branch)));
        changes
    }

    /// Swaps two instructions with their notes, which keep the numbers of their blocks.
    fn swapping(&self, one: usize, other: usize, is_harmful: bool) -> Change {
        let mut lines = self.lines.clone();
        lines.swap(one + 1, other + 1);
        let [here, there] = [one, other].map(|note| self.lines[note].splitn(3, ' ').collect::<Vec<_>>());
        (lines[one], lines[other]) =
            (format!(";from {} {}", here[1], there[2]), format!(";from {} {}", there[1], here[2]));
        Change { what: format!("`{}` and `{}` swap", lines[one + 1], lines[other + 1]), lines, is_harmful }
    }

    fn swaps(&self) -> Vec<Change> {
        let mark = |line: &String| line.split_once(" is=")?.1.split(' ').next()?.parse::<usize>().ok();
        let mut plain: Vec<_> =
            self.lines.iter().enumerate().filter_map(|(index, line)| Some((mark(line)?, index))).collect();
        plain.sort_unstable();
        plain.dedup_by_key(|(mark, _)| *mark);
        let [load_before, store_before, load_after, store_after] = [0, 1, 2, 3].map(|n| plain[n].1);
        let (acquires, releases) = (self.episode.acquires(), self.episode.releases());
        let mut changes = Vec::new();
        // After lowering, the IR's write is a release.
        let is_ordered = acquires || releases || self.is_lowered;
        for (one, other) in [
            (load_before, load_after),
            (load_before, store_after),
            (store_before, load_after),
            (store_before, store_after),
        ] {
            changes.push(self.swapping(one, other, is_ordered));
        }
        changes
            .extend([self.swapping(load_before, store_before, false), self.swapping(load_after, store_after, false)]);
        if matches!(self.episode.operation, Operation::Load | Operation::Store) {
            let atomic = self.lines.iter().position(|line| line.contains(" atomic")).unwrap();
            changes.extend(acquires.then(|| self.swapping(atomic, load_after, true)));
            changes.extend(releases.then(|| self.swapping(atomic, store_before, true)));
        }
        changes
    }

    fn changes(&self) -> Vec<Change> {
        (0..self.lines.len()).flat_map(|index| self.rewrites(index)).chain(self.swaps()).collect()
    }
}

/// `target` is that of lowering, if the module is to be lowered and audited in order.
fn damage(seed: u64, triple: &str, flags: &str, target: Option<&str>) {
    let mut runner = TestRunner::new(Config { rng_seed: RngSeed::Fixed(seed), ..Config::default() });
    let episodes = prop::collection::vec(episode(target.is_some()), FUNCTIONS).new_tree(&mut runner).unwrap().current();
    let module: String = episodes.iter().enumerate().map(|(name, episode)| episode.function(name)).collect();
    let folder = Workdir::with_input(&format!("target triple = \"{triple}-unknown-linux-gnu\"\n{module}"));
    let mut audit = "in.ll";
    if let Some(target) = target {
        succeed(&folder, &format!("seqopt in.ll -o out.ll --passes none --target {target}"));
        audit = "--in-order out.ll";
    }
    assert_clean(&report(&folder, &format!("{audit} --save-listing sound.s -- {flags}")), flags);

    let sound = folder.read("sound.s");
    let parts: Vec<Lines> =
        sound.split(";function").map(|part| part.split('\n').map(str::to_owned).collect()).collect();
    let subject = |(episode, lines)| Subject { episode, lines, is_lowered: target.is_some() }.changes();
    let changes: Vec<_> = episodes.iter().zip(&parts[1..]).map(subject).collect();
    // Functions are judged apart, so each run changes all of them.
    for round in 0..changes.iter().map(Vec::len).max().unwrap() {
        let changed =
            changes.iter().zip(&parts[1..]).map(|(changes, sound)| changes.get(round).map_or(sound, |it| &it.lines));
        let listing: Vec<_> = [&parts[0]].into_iter().chain(changed).map(|lines| lines.join("\n")).collect();
        folder.write("changed.s", listing.join(";function"));
        let report = report(&folder, &format!("{audit} --listing changed.s"));
        for ((function, changes), episode) in functions(&report).iter().zip(&changes).zip(&episodes) {
            let Some(Change { what, lines, is_harmful }) = changes.get(round) else { continue };
            let expected = if *is_harmful { "broken" } else { "clean" };
            assert!(function["verdict"] == expected, "{what} in {episode:?}\n{function:#}\n{}", lines.join("\n"));
        }
    }
    let harmful = changes.iter().flatten().filter(|change| change.is_harmful).count();
    let harmless = changes.iter().flatten().count() - harmful;
    println!("{triple} {flags}: {harmful} harmful changes, {harmless} harmless");
    assert!(harmful >= 3 * FUNCTIONS && harmless >= 2 * FUNCTIONS);
}

#[test]
fn on_aarch64() {
    damage(1, "aarch64", "-O2", None);
    damage(2, "aarch64", "-O3 -mattr=+lse,+rcpc", None);
    damage(3, "aarch64", "-O1 -mattr=+outline-atomics -global-isel -global-isel-abort=0", None);
}

#[test]
fn on_power() {
    damage(4, "powerpc64le", "-O2", None);
    damage(5, "powerpc64", "-O3 -mcpu=pwr7", None);
}

#[test]
fn on_x86() {
    damage(6, "x86_64", "-O2", None);
}

#[test]
fn after_lowering() {
    damage(7, "aarch64", "-O2 -mattr=+lse", Some("armv8"));
    damage(8, "powerpc64le", "-O2", Some("power"));
}

#[test]
fn an_acquire_fence_does_not_wait_for_a_discarded_read() {
    let folder = folder_with("discarded.ll", "");
    assert_clean(&report(&folder, "in.ll --save-listing sound.s"), "with a register for the result");
    let discarding = folder.read("sound.s").replace("ldadd w8, w8,", "stadd w8,");
    folder.write("weak.s", &discarding);
    assert_eq!(findings(&report(&folder, "in.ll --listing weak.s")), ["take unenforced"]);
    folder.write("full.s", discarding.replace("dmb ishld", "dmb ish"));
    assert_clean(&report(&folder, "in.ll --listing full.s"), "with a full barrier");
}

//! What clang's driver prints under `-###`.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;

use super::Job;

/// The lines that follow the version, which the driver otherwise prints only under `-v`.
const BANNER: [&str; 7] = [
    "Target: ",
    "Thread model: ",
    "InstalledDir: ",
    "Build config: ",
    "Configuration file: ",
    "System configuration file directory: ",
    "User configuration file directory: ",
];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    /// None if the compiler is not clang.
    pub clang_major: Option<u32>,
    pub jobs: Vec<Job>,
    /// All other lines, and whether each is part of the banner.
    lines: Vec<(Vec<u8>, bool)>,
}

impl Plan {
    pub fn parse(mut text: &[u8]) -> Self {
        let mut plan = Self::default();
        while !text.is_empty() {
            if let Some((words, rest)) = quoted_words(text) {
                plan.jobs.push(Job::new(words));
                text = rest;
                continue;
            }
            let line;
            (line, text) = text.split_at(text.iter().position(|&byte| byte == b'\n').map_or(text.len(), |end| end + 1));
            let version = clang_major(line).filter(|_| plan.clang_major.is_none());
            plan.clang_major = plan.clang_major.or(version);
            let banner = version.is_some() || BANNER.iter().any(|start| line.starts_with(start.as_bytes()));
            if line != b" (in-process)\n" {
                plan.lines.push((line.to_vec(), banner));
            }
        }
        plan
    }

    /// What the driver would have printed before it ran the jobs.
    pub(super) fn messages(&self, verbose: bool) -> Vec<u8> {
        self.lines.iter().filter(|(_, banner)| verbose || !banner).flat_map(|(line, _)| line).copied().collect()
    }
}

fn clang_major(line: &[u8]) -> Option<u32> {
    let (_, version) = str::from_utf8(line).ok()?.split_once("clang version ")?;
    version.split('.').next()?.parse().ok()
}

/// Reads one job: each word after a space and in quotes, up to a line break outside them.
fn quoted_words(mut text: &[u8]) -> Option<(Vec<OsString>, &[u8])> {
    let mut words = Vec::new();
    loop {
        let (mut word, mut bytes) = (Vec::new(), text.strip_prefix(b" \"")?.iter());
        loop {
            match bytes.next()? {
                b'"' => break,
                b'\\' => word.push(*bytes.next()?),
                &byte => word.push(byte),
            }
        }
        words.push(OsString::from_vec(word));
        text = bytes.as_slice();
        if let Some(rest) = text.strip_prefix(b"\n") {
            return Some((words, rest));
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn the_banner_is_shown_only_when_verbose() {
        let (banner, warning) = ("Debian clang version 22.1.8 (1)\nTarget: x\n", "clang: warning: unused\n");
        let plan = Plan::parse(format!("{banner}{warning} (in-process)\n \"clang\" \"-cc1\"\n").as_bytes());
        assert_eq!((plan.clang_major, plan.jobs.len()), (Some(22), 1));
        assert_eq!(plan.messages(false), warning.as_bytes());
        assert_eq!(plan.messages(true), format!("{banner}{warning}").as_bytes());
        assert_eq!(Plan::parse(b"gcc version 12.2.0\n /usr/lib/gcc/cc1 a.c\n").clang_major, None);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn a_printed_job_reads_back(words in prop::collection::vec(r#"[a "\\$\n]{0,5}"#, 1..5)) {
            let job = Job::new(words.into_iter().map(OsString::from).collect());
            prop_assert_eq!(Plan::parse(&job.to_line()).jobs, [job]);
        }
    }
}

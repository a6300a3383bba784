//! Every `.ll` file in `testdata/golden` is a test. A line `; options: ...` gives its options. The optimiser must edit
//! each function named `yes_*`, and none named `no_*`.

use std::fs;

use crate::support::{Scratch, testdata};

struct Golden {
    name: String,
    text: String,
}

impl Golden {
    fn all() -> Vec<Self> {
        let paths = fs::read_dir(testdata("golden")).unwrap().map(|entry| entry.unwrap().path());
        let golden = |path: std::path::PathBuf| Self {
            name: path.file_stem().unwrap().to_str().unwrap().to_owned(),
            text: fs::read_to_string(path).unwrap(),
        };
        let all: Vec<_> =
            paths.filter(|path| path.extension().is_some_and(|ending| ending == "ll")).map(golden).collect();
        assert!(!all.is_empty());
        all
    }

    fn options(&self) -> &str {
        self.text.lines().find_map(|line| line.strip_prefix("; options:")).unwrap_or("")
    }

    fn run(&self) -> Scratch {
        let scratch = Scratch::new(&self.text);
        scratch.succeed(&format!("seqopt in.ll -o out.ll --remarks remarks.yaml {}", self.options()));
        scratch
    }
}

#[test]
fn output_certificate_and_remarks_match_and_check() {
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(testdata("golden/snapshots"));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    let _bound = settings.bind_to_scope();
    for golden in Golden::all() {
        let scratch = golden.run();
        scratch.succeed("seqopt check in.ll out.ll");
        for (part, file) in [("output", "out.ll"), ("certificate", "out.ll.cert.json"), ("remarks", "remarks.yaml")] {
            insta::assert_snapshot!(format!("{}-{part}", golden.name), scratch.read(file));
        }
    }
}

#[test]
fn functions_are_optimised_as_their_names_say() {
    for golden in Golden::all() {
        let certificate = golden.run().certificate();
        let edited = |name: &str, passes: &[&str]| {
            let steps = certificate["steps"]
                .as_array()
                .unwrap()
                .iter()
                .filter(|step| passes.iter().any(|pass| step["pass"] == *pass));
            steps.flat_map(|step| step["functions"].as_array().unwrap()).any(|function| function["name"] == name)
        };
        for line in golden.text.lines().filter(|line| line.starts_with("define")) {
            let name = line.split(['@', '(']).find(|word| word.starts_with("yes_") || word.starts_with("no_"));
            let Some(name) = name else { continue };
            let passes: &[&str] = match name.split('_').nth(1).unwrap() {
                pass @ ("dse" | "pre" | "peel" | "sink") => &[pass],
                _ => &["slf", "llf", "licm"],
            };
            assert_eq!(edited(name, passes), name.starts_with("yes_"), "{}: {name}", golden.name);
        }
    }
}

#[test]
fn remarks_debug_info_and_format_never_change_the_edits() {
    for golden in Golden::all() {
        let scratch = golden.run();
        let steps = scratch.certificate()["steps"].clone();
        scratch.succeed("opt-22 -strip-debug in.ll -o stripped.bc");
        scratch.succeed(&format!("seqopt stripped.bc -o out.bc --certificate out.ll.cert.json {}", golden.options()));
        assert_eq!(scratch.certificate()["steps"], steps, "{}", golden.name);
        scratch.succeed("seqopt check stripped.bc out.bc --certificate out.ll.cert.json && llvm-dis-22 out.bc");
    }
}

#[test]
fn with_no_edit_the_output_is_what_opt_prints() {
    for golden in Golden::all() {
        let scratch = Scratch::new(&golden.text);
        let ours = scratch.succeed("seqopt in.ll --passes none --target none").stdout;
        assert_eq!(ours, scratch.succeed("opt-22 -S in.ll").stdout, "{}", golden.name);
    }
}

#[test]
fn llvm_reads_the_remarks() {
    for golden in Golden::all() {
        let scratch = golden.run();
        let count = |yaml: &str| yaml.lines().filter(|line| line.starts_with("--- !")).count();
        let ours = scratch.read("remarks.yaml");
        if !ours.is_empty() {
            let reread = scratch.succeed(
                "llvm-remarkutil-22 yaml2bitstream remarks.yaml -o r.bin && llvm-remarkutil-22 bitstream2yaml r.bin",
            );
            assert_eq!(count(&reread.stdout), count(&ours), "{}", golden.name);
        }
    }
}

#[test]
fn the_released_checker_replays_a_stored_certificate_of_format_1() {
    let read = |name: &str| fs::read(testdata("certificates/format-1").join(name)).unwrap();
    let certificate = seqopt::certificate::from_json("stored", &read("out-armv8.ll.cert.json")).unwrap();
    seqopt::llvm::configure_process();
    let mut module = seqopt::llvm::LlvmModule::load("in.ll", read("in.ll")).unwrap();
    let lifted = module.lift();
    let checker = seqopt_kernel::check::Checker::new(&lifted.module, &certificate.options);
    let scripts = checker.scripts(&certificate.steps).unwrap();
    let (_, tallies) =
        checker.conclude(scripts.iter().map(|script| checker.replay(script).unwrap()).collect()).unwrap();
    assert!(tallies.iter().all(|tally| tally.edits > 0));
}

#[test]
fn certificates_of_every_released_format_check() {
    let formats: Vec<_> = fs::read_dir(testdata("certificates")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!(formats.len() as u32, seqopt_kernel::certificate::FORMAT_VERSION);
    for folder in formats {
        let scratch = Scratch::new("");
        scratch.succeed(&format!("cp '{}'/* .", folder.display()));
        scratch.succeed("for out in out-*.ll; do seqopt check in.ll $out || exit; done");
    }
}

#[test]
fn check_names_the_format_and_what_an_older_one_does_not_guarantee() {
    for format in 1..=seqopt_kernel::certificate::FORMAT_VERSION {
        let scratch = Scratch::new("");
        scratch.succeed(&format!("cp '{}'/* .", testdata(&format!("certificates/format-{format}")).display()));
        let is_older = format < seqopt_kernel::certificate::FORMAT_VERSION;
        let text = scratch.succeed("seqopt check in.ll out-armv8.ll").stdout;
        assert!(text.contains(&format!("certificate format {format}")), "{text}");
        assert_eq!(text.contains("does not guarantee"), is_older, "{text}");
        let json = scratch.succeed("seqopt check in.ll out-armv8.ll --json").stdout;
        let unit = &serde_json::from_str::<serde_json::Value>(&json).unwrap()["units"][0];
        assert_eq!(unit["format"], format, "{json}");
        assert_eq!(unit["not_guaranteed"].as_array().unwrap().is_empty(), !is_older, "{json}");
    }
}

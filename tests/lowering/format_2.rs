//! Certificates of format 2, which knew fewer faults of the code generator.

use crate::support::{Run, SEQOPT, Scratch, read_testdata};

fn check(name: &str, format: u32) -> Run {
    let scratch = Scratch::new("", "");
    scratch.write("in.ll", read_testdata(&format!("format-2/{name}.ll")));
    scratch.write("out.ll", read_testdata(&format!("format-2/{name}.out.ll")));
    let certificate = read_testdata(&format!("format-2/{name}.out.ll.cert.json"));
    scratch.write("out.ll.cert.json", certificate.replace("\"format\": 2", &format!("\"format\": {format}")));
    scratch.run(SEQOPT, "check in.ll out.ll")
}

#[test]
fn they_need_no_later_protection() {
    for name in ["power", "x86-64"] {
        let (then, today) = (check(name, 2), check(name, 3));
        assert!(then.status == 0 && today.status == 1 && today.stderr.contains("pass lower"), "{then:?} {today:?}");
    }
}

#[test]
fn a_saving_that_rests_on_a_load_which_is_made_twice_is_refused() {
    let run = check("converted", 2);
    assert!(run.status == 1 && run.stderr.contains("may make twice"), "{run:?}");
}

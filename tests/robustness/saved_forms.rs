//! One module, saved in many ways, gives one result.

use crate::support::{Folder, SAMPLE, fixture};

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn utf32(text: &str, unit: fn(u32) -> [u8; 4]) -> Vec<u8> {
    text.chars().map(u32::from).flat_map(unit).collect()
}

fn forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (marked, windows) = (format!("\u{FEFF}{text}"), text.replace('\n', "\r\n"));
    vec![
        ("byte-order mark", marked.clone().into()),
        ("CRLF", windows.clone().into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no final newline", text.trim_end().into()),
        ("Ctrl-Z", format!("{windows}\x1A").into()),
        ("PowerShell", utf16(&format!("\u{FEFF}{windows}"), u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("unmarked UTF-16LE", utf16(text, u16::to_le_bytes)),
        ("unmarked UTF-16BE", utf16(text, u16::to_be_bytes)),
        ("UTF-32LE", utf32(&marked, u32::to_le_bytes)),
        ("unmarked UTF-32BE", utf32(text, u32::to_be_bytes)),
    ]
}

#[test]
fn every_form_gives_the_same_output_and_checks() {
    let folder = Folder::new();
    let expected = folder.succeed("seqopt in.ll");
    assert!(expected.contains("ret i64 %\"la valeur\"") && expected.contains("@\"ready; {\" release"), "{expected}");
    // The default layout would say 4.
    assert!(expected.contains("ptr %field, align 8"), "{expected}");

    let mut forms = forms(SAMPLE);
    forms.push(("Latin-1", [b"; \xA9 Andr\xE9 \"(\n", SAMPLE.as_bytes(), b"; fin \xFF"].concat()));
    forms.push(("block comment", format!("/* ( \"\n*/ {SAMPLE}").into()));
    forms.push(("joined lines", SAMPLE.replace("gnu\"\n\n", "gnu\" ").into()));
    for (form, bytes) in forms {
        folder.write("in.ll", bytes);
        folder.succeed("seqopt in.ll -o out.ll && seqopt check in.ll out.ll");
        assert_eq!(folder.read("out.ll"), expected, "{form}");
        assert!(folder.read("out.ll.cert.json").contains(&folder.succeed("sha256sum in.ll")[..64]), "{form}");
    }
}

#[test]
fn a_certificate_may_be_saved_in_any_form() {
    let folder = Folder::new();
    folder.succeed("seqopt in.ll -o out.ll");
    for (form, bytes) in forms(&folder.read("out.ll.cert.json")) {
        folder.write("out.ll.cert.json", bytes);
        assert!(folder.succeed("seqopt check in.ll out.ll").contains("certified"), "{form}");
    }
}

#[test]
fn names_in_a_legacy_encoding_keep_their_bytes() {
    let folder = Folder::new();
    folder.write("in.ll", SAMPLE.chars().map(|character| u8::try_from(character).unwrap_or(b'x')).collect::<Vec<_>>());
    folder.succeed("seqopt in.ll -o out.ll --remarks out.yaml && seqopt check in.ll out.ll");
    assert!(folder.read("out.ll").contains("@\"donn\\E9es\" = global"));
}

#[test]
fn older_clangs_give_the_same_edits() {
    let folder = Folder::new();
    for name in ["clang-14.ll", "clang-14.bc", "clang-15.ll", "clang-16.ll", "clang-19.ll"] {
        folder.write(name, fixture(name));
        folder.succeed(&format!("seqopt {name} -o out.ll && seqopt check {name} out.ll"));
        let output = folder.read("out.ll");
        assert!(output.contains("ret i32 %1, !dbg") && output.contains(" release, align 4"), "{name}: {output}");
    }
}

#[test]
fn a_missing_triple_gives_one_warning() {
    let folder = Folder::new();
    folder.write("in.ll", SAMPLE.replace("target triple", "; "));
    let run = folder.run("seqopt in.ll -o out.ll && seqopt check in.ll out.ll");
    assert_eq!((run.status, run.stderr.lines().count()), (0, 1), "{run:?}");
    assert!(run.stderr.starts_with("seqopt: warning: in.ll: ") && run.stderr.contains("no triple"), "{run:?}");
    assert!(folder.read("out.ll").contains("ret i64 %\"la valeur\""));
}

#[test]
fn an_empty_file_is_an_empty_module_as_in_opt() {
    let folder = Folder::new();
    folder.write("in.ll", "");
    folder.succeed("seqopt in.ll -o out.ll --target none && seqopt check in.ll out.ll");
    assert_eq!(folder.read("out.ll"), folder.succeed("opt-22 -S in.ll"));
}

#[test]
fn a_litmus_test_may_be_utf_16() {
    let folder = Folder::new();
    let text = include_str!("../../testdata/litmus/paper/LB.litmus");
    folder.write("narrow.litmus", text);
    folder
        .write("wide.litmus", format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let [narrow, wide] =
        ["narrow", "wide"].map(|name| folder.succeed(&format!("seqopt explore {name}.litmus --model sc")));
    assert!(narrow.contains("States 3") && narrow == wide, "{wide}");
}

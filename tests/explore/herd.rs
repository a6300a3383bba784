//! Agreement with the outcomes that herd7 gives for the generated shapes.

use super::*;

#[test]
fn every_outcome_set_of_the_shapes_agrees() {
    let expected: Value = serde_json::from_slice(&fs::read(testdata("shapes/expected.json")).unwrap()).unwrap();
    let mut compared = 0;
    for model in MODELS {
        let wanted = |file: &Path| {
            let of_file = &expected[file.file_name().unwrap().to_str().unwrap()];
            // PS-IR agrees with vRC11 on every race-free program.
            if model == "psir" {
                Some(&of_file["vrc11"]).filter(|states| states.is_array())
            } else {
                of_file.get(model)
            }
        };
        let files: Vec<PathBuf> = litmus_files("shapes").into_iter().filter(|file| wanted(file).is_some()).collect();
        for (file, report) in files.iter().zip(reports(&files, &["--model", model])) {
            let found = if report["undefined"] == true { Value::from("undefined") } else { states(&report).into() };
            assert_eq!(Some(&found), wanted(file), "{} under {model}", file.display());
            compared += 1;
        }
    }
    assert!(compared > 800, "only {compared} sets were compared");
}

pub use crate::common::{EVERY_EDIT, Run, Workdir as Scratch, testdata};

impl Scratch {
    pub fn new(module: &str) -> Self {
        Self::with_input(module)
    }

    #[track_caller]
    pub fn succeed(&self, line: &str) -> Run {
        let run = self.run(line);
        assert_eq!(run.status, 0, "{line}: {}", run.stderr);
        assert!(!run.stderr.contains("rejected"), "{line}: {}", run.stderr);
        run
    }

    pub fn certificate(&self) -> serde_json::Value {
        serde_json::from_str(&self.read("out.ll.cert.json")).unwrap()
    }
}

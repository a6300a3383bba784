use std::ops::Deref;
use std::path::{Path, PathBuf};

pub use crate::common::Run;
use crate::common::Workdir;

pub fn testdata(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(path)
}

pub struct Scratch(Workdir);

impl Deref for Scratch {
    type Target = Workdir;

    fn deref(&self) -> &Workdir {
        &self.0
    }
}

impl Scratch {
    pub fn new(module: &str) -> Self {
        Self(Workdir::with_input(module))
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

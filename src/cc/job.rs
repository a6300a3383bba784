//! One of the driver's jobs, and the two halves of one that generates code.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use super::Request;
use super::arguments::is_among;
use super::console::shows_colour;
use crate::llvm::Format;

/// The front end's options whose value is the user's to choose, and so may look like an option.
const TAKE_A_VALUE: &str = "-o -x -D -U -I -MT -mllvm -main-file-name -dumpdir -dependency-file -dependency-dot -include \
    -include-pch -imacros -isystem -iquote -split-dwarf-file -split-dwarf-output -stack-usage-file -opt-record-file \
    -opt-record-passes -opt-record-format -serialize-diagnostic-file -diagnostic-log-file -header-include-file \
    -module-dependency-dir -mlink-bitcode-file -mlink-builtin-bitcode -record-command-line -dwarf-debug-flags \
    -working-directory";

/// The front end's actions that generate no code. The last action wins.
const OTHER_ACTIONS: &str = "-E -Eonly -fsyntax-only -analyze -emit-pch -emit-module -emit-module-interface \
    -emit-reduced-module-interface -emit-header-unit -emit-interface-stubs -emit-llvm-only -emit-codegen-only -emit-html \
    -ast-dump -ast-dump= -ast-dump-all -ast-dump-all= -ast-list -ast-print -dump-tokens -dump-raw-tokens -plugin";

/// What the first half has done, and the second must neither repeat nor overwrite.
const FIRST_HALF_ONLY: &str = "-v -H -verify -verify= --show-includes -dependency-file -dependency-dot \
    -header-include-file -module-dependency-dir -serialize-diagnostic-file -diagnostic-log-file -opt-record-file \
    -opt-record-passes -opt-record-format -ftime-trace= -stats-file= -mlink-bitcode-file -mlink-builtin-bitcode \
    -fthinlto-index= -fpass-plugin=";

/// With these, another first half that puts lines on the IR would change an output, or add to a log.
const WOULD_SHOW_LINES: &str = "-debug-info-kind= -stack-usage-file -fembed-bitcode= -fmodule-output= \
    -header-include-file -diagnostic-log-file";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Product {
    /// An object, or assembly.
    MachineCode,
    Ir(Format),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Job {
    pub(super) program: OsString,
    /// Each option with its value, and each operand.
    arguments: Vec<Argument>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Argument {
    word: OsString,
    value: Option<OsString>,
}

impl Argument {
    fn flag(word: impl Into<OsString>) -> Self {
        Self { word: word.into(), value: None }
    }

    /// A name in `list` that ends in `=` stands for that option with any value.
    fn is_among(&self, list: &str) -> bool {
        let word = self.word.as_bytes();
        is_among(word.iter().position(|&byte| byte == b'=').map_or(word, |end| &word[..=end]), list)
    }

    fn product(&self) -> Option<Product> {
        match self.word.as_bytes() {
            b"-emit-obj" | b"-S" => Some(Product::MachineCode),
            b"-emit-llvm" => Some(Product::Ir(Format::Text)),
            b"-emit-llvm-bc" => Some(Product::Ir(Format::Bitcode)),
            _ => None,
        }
    }
}

impl Job {
    pub(super) fn new(words: Vec<OsString>) -> Self {
        let mut words = words.into_iter();
        let mut job = Self { program: words.next().unwrap_or_default(), arguments: Vec::new() };
        while let Some(word) = words.next() {
            // To other tools only `-o` means the same.
            let takes_value = if job.is_front_end() { is_among(word.as_bytes(), TAKE_A_VALUE) } else { word == "-o" };
            job.arguments.push(Argument { word, value: takes_value.then(|| words.next()).flatten() });
        }
        job
    }

    pub(super) fn words(&self) -> impl Iterator<Item = &OsStr> {
        self.arguments.iter().flat_map(|argument| [Some(&*argument.word), argument.value.as_deref()]).flatten()
    }

    /// As the driver prints it.
    pub(super) fn to_line(&self) -> Vec<u8> {
        let mut line = quote([&*self.program].into_iter().chain(self.words()));
        line.push(b'\n');
        line
    }

    pub(super) fn has(&self, list: &str) -> bool {
        self.arguments.iter().any(|argument| argument.is_among(list))
    }

    fn value(&self, option: &str) -> Option<&OsStr> {
        self.arguments.iter().rfind(|argument| argument.word == option)?.value.as_deref()
    }

    pub(super) fn output(&self) -> Option<&OsStr> {
        self.value("-o")
    }

    /// Where the job finds the file that it calls `name`.
    pub(super) fn locate(&self, name: &OsStr) -> PathBuf {
        Path::new(self.value("-working-directory").filter(|_| name != "-").unwrap_or_default()).join(name)
    }

    pub(super) fn file(&self, option: &str) -> Option<PathBuf> {
        self.value(option).map(|name| self.locate(name))
    }

    /// The output, unless that is a stream, a device or a link, which are not ours to remove.
    pub(super) fn output_file(&self) -> Option<PathBuf> {
        let is_special = |path: &Path| path.symlink_metadata().is_ok_and(|found| !found.is_file());
        self.file("-o").filter(|path| path != Path::new("-") && !is_special(path))
    }

    /// The driver names a front end's source last.
    pub(super) fn source(&self) -> &OsStr {
        self.words().last().unwrap_or_default()
    }

    /// The name of the user's source, which all jobs that work on it share.
    pub(super) fn main_file(&self) -> Option<&OsStr> {
        self.words().skip_while(|&word| word != "-main-file-name").nth(1)
    }

    /// Whether source lines could be put on its IR, without showing in any file that it writes.
    pub(super) fn can_gain_lines(&self) -> bool {
        self.value("-x").is_some_and(|language| language != "ir") && !self.has(WOULD_SHOW_LINES)
    }

    pub(super) fn time_trace(&self) -> Option<PathBuf> {
        let name = self.words().filter_map(|word| word.as_bytes().strip_prefix(b"-ftime-trace=")).last()?;
        Some(self.locate(OsStr::from_bytes(name)))
    }

    /// For a front end. The flag follows `-cc1`, so the source stays last.
    pub(super) fn with_flag(&self, flag: impl Into<Vec<u8>>) -> Self {
        let mut job = self.clone();
        job.arguments.insert(1, Argument::flag(OsString::from_vec(flag.into())));
        job
    }

    pub(super) fn reads(&self, file: &OsStr) -> bool {
        file != "-" && self.arguments.iter().any(|argument| argument.word == file)
    }

    pub(super) fn is_front_end(&self) -> bool {
        self.arguments.first().is_some_and(|first| first.word == "-cc1")
    }

    /// Whether it is clang itself, as front end or assembler.
    pub(super) fn is_clang(&self) -> bool {
        self.arguments.first().is_some_and(|first| first.word.as_bytes().starts_with(b"-cc1"))
    }

    fn is_tool_among(&self, list: &str) -> bool {
        let name = Path::new(&self.program).file_name().unwrap_or_default().as_bytes();
        name.split(|&byte| byte == b'-').any(|part| is_among(part, list))
    }

    pub(super) fn is_assembler(&self) -> bool {
        self.is_tool_among("as")
    }

    pub(super) fn is_link(&self) -> bool {
        !self.is_clang() && !self.is_tool_among("as objcopy ar")
    }

    pub(super) fn is_for_lto(&self) -> bool {
        self.product().is_some() && self.has("-flto -flto=")
    }

    pub(super) fn is_for_device(&self) -> bool {
        self.product().is_some() && self.has("-fcuda-is-device -fopenmp-is-target-device -fsycl-is-device")
    }

    fn action(&self) -> Option<usize> {
        let is_action = |argument: &Argument| argument.product().is_some() || argument.is_among(OTHER_ACTIONS);
        self.arguments.iter().rposition(is_action).filter(|_| self.is_front_end())
    }

    /// None unless the job generates code through LLVM.
    pub(super) fn product(&self) -> Option<Product> {
        self.arguments[self.action()?].product()
    }

    /// Undoes what the driver did differently because it was asked with `-###`, and through a pipe.
    pub(super) fn without_traces_of_probe(mut self, request: &Request) -> Self {
        for argument in &mut self.arguments {
            if argument.is_among("-record-command-line -dwarf-debug-flags") {
                argument.value = argument.value.take().map(|line| without_probe(line.into_vec()));
            }
        }
        if self.is_front_end() && !request.chooses_colour && shows_colour() {
            self.arguments.insert(1, Argument::flag("-fcolor-diagnostics"));
        }
        self
    }

    fn redirect(&mut self, option: &str, path: &OsStr) {
        for argument in self.arguments.iter_mut().filter(|argument| argument.word == option) {
            argument.value = Some(path.into());
        }
    }

    /// Parses, instruments and optimises, and writes the IR to `path`. The order of uses steers code generation.
    pub(super) fn first_half(&self, format: Format, path: &Path) -> Self {
        let mut half = self.clone();
        if let Some(action) = self.action() {
            let emit = if format == Format::Text { "-emit-llvm" } else { "-emit-llvm-bc" };
            half.arguments.splice(action..=action, [emit, "-emit-llvm-uselists"].map(Argument::flag));
        }
        half.arguments.retain(|argument| !argument.is_among("-fembed-bitcode="));
        half.redirect("-o", path.as_os_str());
        half
    }

    /// Generates code, and runs no IR pass. It reads standard input, so no temporary name can reach the result.
    pub(super) fn second_half(&self, quiet: bool) -> Self {
        let mut half = self.clone();
        half.arguments.pop();
        half.arguments.retain(|argument| !argument.is_among(FIRST_HALF_ONLY));
        half.redirect("-x", "ir".as_ref());
        let warnings = if quiet { "-w" } else { "-Wno-unknown-warning-option" };
        half.arguments.extend(["-disable-llvm-passes", "-Wno-override-module", warnings, "-"].map(Argument::flag));
        half
    }

    /// The whole job, with its code written into `folder` instead.
    pub(super) fn for_diagnostics(&self, folder: &Path) -> Self {
        let mut job = self.clone();
        for option in ["-o", "-split-dwarf-output", "-stack-usage-file"] {
            job.redirect(option, folder.join(format!("discarded{option}")).as_os_str());
        }
        job
    }
}

/// Each word after a space, in the quotes that both the driver's log and response files use.
pub(super) fn quote<'a>(words: impl Iterator<Item = &'a OsStr>) -> Vec<u8> {
    let mut text = Vec::new();
    for word in words {
        text.extend(b" \"");
        for byte in word.as_bytes() {
            text.extend(b"\"\\$".contains(byte).then_some(b'\\'));
            text.push(*byte);
        }
        text.push(b'"');
    }
    text
}

fn without_probe(mut line: Vec<u8>) -> OsString {
    const PROBE: &[u8] = b" -###";
    if let Some(start) = line.windows(PROBE.len()).position(|window| window == PROBE) {
        line.drain(start..start + PROBE.len());
    }
    OsString::from_vec(line)
}

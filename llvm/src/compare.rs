//! Compares a module with a file.

use anyhow::Result;

use crate::{Format, Loaded};

/// The file that a certificate vouches for.
pub struct Output<'a> {
    pub name: &'a str,
    pub bytes: Vec<u8>,
    /// Loads bytes under that name, in case they must be compared as modules.
    pub load: &'a dyn Fn(Vec<u8>) -> Result<Loaded>,
}

/// Where `output` first differs from `expected`, apart from comments and the name of the file that it was read from.
pub fn difference(expected: &Loaded, output: Output) -> Result<Option<String>> {
    let format = Format::of(&output.bytes);
    let expected_bytes = expected.to_bytes(format);
    if without_module_id(&expected_bytes) == without_module_id(&output.bytes) {
        return Ok(None);
    }
    // Both go through the reader, which settles what serialising leaves open, such as the order of uses.
    let actual = (output.load)(output.bytes)?;
    if actual.has_ambiguous_text() {
        return Ok(Some("a quote or a line break in its triple, a gc name or an attribute hides what it holds".into()));
    }
    let mut reread = (output.load)(expected_bytes)?;
    if expected.source_file_name() == expected.identifier() {
        reread.set_source_file_name(&actual.source_file_name());
    }
    let (expected, actual) = (reread.to_bytes(Format::Text), actual.to_bytes(Format::Text));
    let (mut expected, mut actual) = (code_lines(&expected), code_lines(&actual));
    let mut function = None;
    loop {
        match (expected.next(), actual.next()) {
            (None, None) => return Ok(None),
            (Some(line), Some(other)) if line == other => function = enclosing_function(line, function),
            (line, other) => {
                let show = |line: Option<&[u8]>| {
                    line.map_or("the end".into(), |line| format!("`{}`", String::from_utf8_lossy(line).trim()))
                };
                let place =
                    function.map(|name| format!("in function {}, ", String::from_utf8_lossy(name))).unwrap_or_default();
                return Ok(Some(format!("{place}expected {} and found {}", show(line), show(other))));
            }
        }
    }
}

/// Drops the comment that opens printed text. For LLVM either line break ends it.
fn without_module_id(bytes: &[u8]) -> &[u8] {
    let end = bytes.iter().position(|byte| b"\r\n".contains(byte)).filter(|_| bytes.starts_with(b"; ModuleID"));
    &bytes[end.unwrap_or(0)..]
}

/// The lines of a printed module, less their comments.
fn code_lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte == b'\n').map(|line| {
        // Quotes inside names and strings are printed as escapes, so every quote opens or closes one.
        let mut quoted = false;
        let comment = line.iter().position(|&byte| {
            quoted ^= byte == b'"';
            byte == b';' && !quoted
        });
        &line[..comment.unwrap_or(line.len())]
    })
}

fn enclosing_function<'a>(line: &'a [u8], current: Option<&'a [u8]>) -> Option<&'a [u8]> {
    if !line.starts_with(b"define ") {
        return current.filter(|_| line != b"}");
    }
    let name = &line[line.iter().position(|&byte| byte == b'@')?..];
    name.split(|&byte| byte == b'(').next()
}

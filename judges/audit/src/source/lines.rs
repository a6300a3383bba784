//! Finds instructions in a module's text, for reports. LLVM's parser keeps no line numbers.

use super::Function;

/// For each function, the line number and text of each instruction. A function that is not written one instruction a
/// line has none.
#[derive(Default)]
pub struct Lines<'a>(Vec<Vec<(usize, &'a str)>>);

/// How the lines start that go on with an instruction, or are none.
const CONTINUATIONS: [&str; 8] = ["to label", "unwind ", "cleanup", "catch ", "filter ", "#dbg_", "uselistorder", "]"];

impl<'a> Lines<'a> {
    pub fn find(text: &'a str, functions: &[Function]) -> Self {
        let mut bodies: Vec<Vec<_>> = Vec::new();
        let mut is_inside = false;
        for (number, line) in (1..).zip(text.lines().map(str::trim_ascii)) {
            if line.starts_with("define ") {
                bodies.push(Vec::new());
                is_inside = !line.ends_with('}');
            } else if line.starts_with('}') {
                is_inside = false;
            } else if let Some(body) = bodies.last_mut().filter(|_| is_inside && starts_instruction(line)) {
                body.push((number, line));
                is_inside = !line.ends_with('}') || line.contains('{');
            }
        }
        if bodies.len() != functions.iter().filter(|function| !function.events.is_empty()).count() {
            return Self::default();
        }
        let mut bodies = bodies.into_iter();
        let body_of = |function: &Function| {
            let body = if function.events.is_empty() { None } else { bodies.next() };
            body.filter(|body| body.len() == function.events.len()).unwrap_or_default()
        };
        Self(functions.iter().map(body_of).collect())
    }

    pub fn get(&self, function: usize, mark: usize) -> Option<(usize, &'a str)> {
        self.0.get(function)?.get(mark).copied()
    }
}

fn starts_instruction(line: &str) -> bool {
    let code = line.split(';').next().unwrap_or_default().trim_ascii();
    let is_case = code.starts_with('i') && code.as_bytes().get(1).is_some_and(u8::is_ascii_digit);
    let goes_on = CONTINUATIONS.iter().any(|start| code.starts_with(start)) && !code.starts_with("cleanupret");
    !(code.is_empty() || code.ends_with(':') || is_case || goes_on)
}

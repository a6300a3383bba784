//! Just enough of the syntax that LLVM prints. It reads only printed modules, never what a user wrote.

/// Metadata that changes no behaviour.
const HINT_METADATA: &[&str] = &["!dbg", "!DIAssignID", "!prof", "!annotation", "!unpredictable", "!srcloc"];

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"-$._\\".contains(&byte)
}

/// Names with their sigils, strings, words and single other characters, up to any comment. They join to the text.
pub fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let bytes = text.as_bytes();
        let first = *bytes.first().filter(|&&byte| byte != b';')?;
        let start = usize::from(b"%@!#".contains(&first));
        let length = if bytes.get(start) == Some(&b'"') {
            text[start + 1..].find('"').map_or(text.len(), |end| start + end + 2)
        } else {
            let name = bytes[start..].iter().take_while(|&&byte| is_name_byte(byte)).count();
            text.ceil_char_boundary((start + name).max(1))
        };
        let token;
        (token, text) = text.split_at(length);
        Some(token)
    })
}

/// Splits at `separator` wherever it is outside all brackets and strings, and trims the parts.
pub fn split<'a>(text: &'a str, separator: &str) -> Vec<&'a str> {
    let (mut parts, mut start, mut end, mut depth) = (Vec::new(), 0, 0, 0);
    for token in tokens(text) {
        match token {
            "(" | "[" | "{" | "<" => depth += 1,
            ")" | "]" | "}" | ">" => depth -= 1,
            _ if depth == 0 && token == separator => {
                parts.push(text[start..end].trim());
                start = end + token.len();
            }
            _ => {}
        }
        end += token.len();
    }
    parts.push(text[start..end].trim());
    parts.retain(|part| !part.is_empty());
    parts
}

/// Splits a word such as `@f(i32 1)` before its last group in parentheses, and gives what is inside that.
pub fn split_last_group(word: &str) -> Option<(&str, &str)> {
    let (mut open, mut end, mut depth) = (None, 0, 0);
    for token in tokens(word.strip_suffix(')')?) {
        match token {
            "(" if depth == 0 => (open, depth) = (Some(end), 1),
            "(" => depth += 1,
            ")" => depth -= 1,
            _ => {}
        }
        end += token.len();
    }
    open.map(|open| (&word[..open], &word[open + 1..end]))
}

/// A line without its metadata, and that metadata as (kind, node), without the hints.
pub fn split_attachments(line: &str) -> (&str, Vec<(&str, &str)>) {
    let (mut code, mut attachments) = (line.trim(), Vec::new());
    while let Some((rest, node)) = code.rsplit_once(' ')
        && let Some((rest, kind)) = rest.rsplit_once(' ')
        && is_numbered(node, '!')
        && kind.starts_with('!')
    {
        attachments.extend((!HINT_METADATA.contains(&kind)).then_some((kind, node)));
        code = rest.trim_end_matches(',');
    }
    (code, attachments)
}

pub fn is_numbered(token: &str, sigil: char) -> bool {
    token
        .strip_prefix(sigil)
        .is_some_and(|digits| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()))
}

pub fn without_result(code: &str) -> &str {
    tokens(code).next().and_then(|name| code[name.len()..].strip_prefix(" = ")).unwrap_or(code)
}

/// An instruction without its alignment and its attribute group.
pub fn readable(code: &str) -> String {
    let parts = split(code, ",").into_iter().filter(|part| !part.starts_with("align "));
    let words =
        |part| split(part, " ").into_iter().filter(|word| !is_numbered(word, '#')).collect::<Vec<_>>().join(" ");
    parts.map(words).collect::<Vec<_>>().join(", ")
}

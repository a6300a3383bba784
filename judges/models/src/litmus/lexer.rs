//! Splits a test into tokens, and steps through them for the parsers.

use super::SyntaxError;

/// How deep statements, expressions and conditions may nest.
const MAX_DEPTH: usize = 100;

/// Far more than any test that can be explored.
const MAX_TOKENS: usize = 20_000;

/// How many bytes ahead to look for the end of an OCaml comment inside braces.
const MAX_COMMENT_IN_CODE: usize = 4096;

/// Longer ones first.
const SYMBOLS: &[&str] = &[
    "<<=", ">>=", "/\\", "\\/", "=>", "==", "!=", "<>", "<=", ">=", "&&", "||", "<<", ">>", "++", "--", "+=", "-=",
    "*=", "/=", "%=", "&=", "|=", "^=", "{", "}", "(", ")", "[", "]", ";", ",", ":", "?", "=", "<", ">", "+", "-", "*",
    "/", "%", "&", "|", "^", "~", "!",
];

#[derive(Clone, Copy, Debug)]
pub struct Position {
    line: usize,
    column: usize,
}

impl Position {
    pub fn error(self, message: impl Into<String>) -> SyntaxError {
        SyntaxError { line: self.line, column: self.column, message: message.into() }
    }
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    /// Empty at the end of the input.
    pub text: &'a str,
    pub at: Position,
}

impl Token<'_> {
    pub fn is_name(&self) -> bool {
        self.text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
    }

    pub fn is_number(&self) -> bool {
        self.text.starts_with(|first: char| first.is_ascii_digit())
    }
}

struct Scanner<'a> {
    rest: &'a str,
    at: Position,
}

/// The name of a test, and the tokens from the brace that opens its initial state.
pub fn test(text: &str) -> Result<(String, Tokens<'_>), SyntaxError> {
    let mut scanner = Scanner::new(text);
    scanner.skip_blanks(false)?;
    let at = scanner.at;
    if scanner.take_while(|next| !next.is_whitespace()) != "C" {
        return Err(at.error("expected `C` and the test's name: only C litmus tests are supported"));
    }
    scanner.take_while(|next| next == ' ' || next == '\t');
    let name = scanner.take_while(|next| !next.is_whitespace() && !next.is_control() && next != '{');
    if name.is_empty() {
        return Err(scanner.at.error("expected the test's name"));
    }
    scanner.skip_description()?;
    Ok((name.to_owned(), Tokens { tokens: scanner.tokens()?, next: 0, depth: 0, is_fragment: false }))
}

pub fn fragment(text: &str) -> Result<Tokens<'_>, SyntaxError> {
    Ok(Tokens { tokens: Scanner::new(text).tokens()?, next: 0, depth: 0, is_fragment: true })
}

impl<'a> Scanner<'a> {
    fn new(text: &'a str) -> Self {
        Self { rest: text.strip_prefix('\u{feff}').unwrap_or(text), at: Position { line: 1, column: 1 } }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        for character in taken.chars() {
            let Position { line, column } = self.at;
            self.at = if character == '\n' {
                Position { line: line + 1, column: 1 }
            } else {
                Position { line, column: column + 1 }
            };
        }
        taken
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|next| !belongs(next)).unwrap_or(self.rest.len()))
    }

    /// Skips something that starts here with `open`, and nests if `open` is that of an OCaml comment.
    fn skip_enclosed(&mut self, open: &str, close: &str) -> Result<(), SyntaxError> {
        let (at, mut depth) = (self.at, 1);
        self.take(open.len());
        while depth > 0 {
            let next = self.rest.chars().next().ok_or_else(|| at.error(format!("this `{open}` is never closed")))?;
            let (length, change) = match self.rest {
                rest if rest.starts_with(close) => (close.len(), -1),
                rest if open == "(*" && rest.starts_with("(* ") => (open.len(), 1),
                _ => (next.len_utf8(), 0),
            };
            self.take(length);
            depth += change;
        }
        Ok(())
    }

    fn skip_blanks(&mut self, in_code: bool) -> Result<(), SyntaxError> {
        loop {
            self.take_while(char::is_whitespace);
            let starts = |start| self.rest.starts_with(start);
            if starts("//") || starts("#include") {
                self.take_while(|next| next != '\n');
            } else if starts("/*") {
                self.skip_enclosed("/*", "*/")?;
            } else if starts("(*") && (!in_code || self.closes_as_comment()) {
                self.skip_enclosed("(*", "*)")?;
            } else if starts("<<") && !in_code {
                // Directions for herd7's own pictures.
                self.skip_enclosed("<<", ">>")?;
            } else {
                return Ok(());
            }
        }
    }

    /// In code, `(*` may also start `(*x)`. It is a comment if the bracket that matches it is a `*)`.
    fn closes_as_comment(&self) -> bool {
        let mut depth = 0usize;
        let closing = self.rest.bytes().take(MAX_COMMENT_IN_CODE).position(|next| {
            depth = depth + usize::from(next == b'(') - usize::from(next == b')');
            depth == 0
        });
        closing.is_some_and(|closing| self.rest[..closing].ends_with('*'))
    }

    /// Skips the quoted description and the `Key=value` lines that generators write.
    fn skip_description(&mut self) -> Result<(), SyntaxError> {
        let first_line = self.at.line;
        loop {
            self.skip_blanks(false)?;
            let line = self.rest.lines().next().unwrap_or_default();
            let is_key = |key: &str| key.trim_end().chars().all(|next| next.is_alphanumeric() || "_-".contains(next));
            if line.starts_with('"') {
                self.skip_enclosed("\"", "\"")?;
            } else if line.split_once('=').is_some_and(|(key, _)| is_key(key)) {
                self.take(line.len());
            } else if self.at.line != first_line || self.take_while(|next| !"{\n".contains(next)).is_empty() {
                return Ok(());
            }
        }
    }

    fn tokens(mut self) -> Result<Vec<Token<'a>>, SyntaxError> {
        let (mut tokens, mut braces) = (Vec::new(), 0usize);
        loop {
            self.skip_blanks(braces > 0)?;
            let at = self.at;
            let Some(first) = self.rest.chars().next() else {
                tokens.push(Token { text: "", at });
                return Ok(tokens);
            };
            if tokens.len() == MAX_TOKENS {
                return Err(at.error(format!("a test has at most {MAX_TOKENS} tokens")));
            }
            let text = match SYMBOLS.iter().find(|symbol| self.rest.starts_with(**symbol)) {
                Some(symbol) => self.take(symbol.len()),
                None if first.is_ascii_alphanumeric() || first == '_' => {
                    self.take_while(|next| next.is_ascii_alphanumeric() || "_.".contains(next))
                }
                None => return Err(at.error(format!("unexpected character {first:?}"))),
            };
            braces = (braces + usize::from(text == "{")).saturating_sub(usize::from(text == "}"));
            tokens.push(Token { text, at });
        }
    }
}

/// The tokens that a parser has yet to take.
pub struct Tokens<'a> {
    /// The last one marks the end.
    tokens: Vec<Token<'a>>,
    next: usize,
    depth: usize,
    /// Whether they are a condition on its own rather than a test.
    pub is_fragment: bool,
}

impl<'a> Tokens<'a> {
    pub fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.next + distance).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn take(&mut self) -> Token<'a> {
        let token = self.peek();
        self.next += 1;
        token
    }

    /// Takes the next token if it is `text`.
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        self.next += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<(), SyntaxError> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expected(&self, what: &str) -> SyntaxError {
        let Token { text, at } = self.peek();
        let found = if text.is_empty() { "the end of the input".to_owned() } else { format!("`{text}`") };
        at.error(format!("expected {what}, found {found}"))
    }

    pub fn name(&mut self) -> Result<Token<'a>, SyntaxError> {
        if self.peek().is_name() { Ok(self.take()) } else { Err(self.expected("a name")) }
    }

    /// A C integer literal, with its suffix left out.
    pub fn number(&mut self) -> Result<u64, SyntaxError> {
        if !self.peek().is_number() {
            return Err(self.expected("a number"));
        }
        let Token { text, at } = self.take();
        let digits = text.trim_end_matches(['u', 'U', 'l', 'L']);
        let (digits, radix) = match digits.split_at_checked(2) {
            Some(("0x" | "0X", rest)) => (rest, 16),
            Some(("0b" | "0B", rest)) => (rest, 2),
            _ => (digits, if digits.starts_with('0') { 8 } else { 10 }),
        };
        u64::from_str_radix(digits, radix).map_err(|_| at.error(format!("`{text}` is not an integer of 64 bits")))
    }

    pub fn signed_number(&mut self) -> Result<i128, SyntaxError> {
        let sign = if self.eat("-") { -1 } else { 1 };
        Ok(sign * i128::from(self.number()?))
    }

    /// Runs a parser one level further in.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T, SyntaxError>) -> Result<T, SyntaxError> {
        let depth = self.depth;
        self.deepen()?;
        let result = parse(self);
        self.depth = depth;
        result
    }

    /// Goes one level further in, until the enclosing [`Self::nested`] ends.
    pub fn deepen(&mut self) -> Result<(), SyntaxError> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(self.peek().at.error(format!("this is nested more than {MAX_DEPTH} deep")));
        }
        Ok(())
    }

    /// Items up to `close`, with `separator` between them and perhaps after the last.
    pub fn list<T>(
        &mut self,
        separator: &str,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Result<T, SyntaxError>,
    ) -> Result<Vec<T>, SyntaxError> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if self.peek().text != close && !self.eat(separator) {
                return Err(self.expected(&format!("`{separator}` or `{close}`")));
            }
        }
        Ok(items)
    }
}

//! Output goes nowhere, but what is printed is read.

use super::*;
use crate::programs::symbols::prints;

/// Where the values of a format come from.
enum Values<'a> {
    Arguments(std::slice::Iter<'a, Value>),
    /// The next slot of a `va_list`.
    List(Value),
}

impl Run<'_, '_> {
    pub(super) fn output(&mut self, &Invocation { name, arguments, is_used, .. }: &Invocation) -> Answer {
        let result = match (name.strip_suffix("_unlocked").unwrap_or(name), arguments) {
            ("printf", &[format, ref rest @ ..])
            | ("fprintf" | "dprintf" | "__printf_chk", &[_, format, ref rest @ ..])
            | ("__fprintf_chk", &[_, _, format, ref rest @ ..]) => {
                self.format(format, Values::Arguments(rest.iter()), is_used)?
            }
            ("vprintf", &[format, list])
            | ("vfprintf", &[_, format, list])
            | ("__vfprintf_chk", &[_, _, format, list]) => {
                // A list that is one pointer is passed by value.
                let (size, stack, _) = self.argument_list();
                let next = if size == 8 { list } else { self.load_word(list.plus(stack))? };
                self.format(format, Values::List(next), is_used)?
            }
            ("perror", &[text]) if text.word == Word::default() => 0.into(),
            ("puts" | "fputs" | "perror", &[text, ..]) => self.text(text, u64::MAX).map(|_| 1.into())?,
            ("putchar" | "putc" | "fputc", &[character, ..]) => state(self.known(character, "prints")? & 0xff),
            ("fwrite", &[block, size, count, _]) => {
                let size = self.size(size)?.saturating_mul(self.size(count)?);
                self.touch(block, size).map(|()| if size == 0 { 0.into() } else { count })?
            }
            ("fflush" | "__VERIFIER_output", _) => 0.into(),
            (_, &[stream, ref rest @ ..]) if prints(name) => self.stream(name, rest).map(|()| stream)?,
            _ => return Ok(None),
        };
        Ok(Some(Returned::One(result)))
    }

    /// The types of the arguments are at the end of the symbol.
    fn stream(&mut self, symbol: &str, arguments: &[Value]) -> Result<(), Pause> {
        match *arguments {
            [text, size] => self.size(size).and_then(|size| self.touch(text, size)),
            [text] if ["PKc", "PKa", "PKh"].iter().any(|ty| symbol.ends_with(ty)) => {
                self.text(text, u64::MAX).map(drop)
            }
            [string] if symbol.contains("basic_string") => {
                let (text, size) = (self.load_word(string)?, self.load_word(string.plus(8))?);
                self.size(size).and_then(|size| self.touch(text, size))
            }
            [value] => self.known(value, "prints").map(drop),
            _ => Ok(()),
        }
    }

    fn next_value(&mut self, values: &mut Values) -> Result<Value, Pause> {
        let value = match values {
            Values::Arguments(rest) => *rest.next().ok_or_else(|| {
                fault(FaultKind::UndefinedBehaviour, "prints by a format that asks for more values than it is given")
            })?,
            Values::List(slot) => self.load_word(std::mem::replace(slot, slot.plus(8)))?,
        };
        // Only a whole value counts, since a part may be padding.
        if value.word.undef & 1 != 0 {
            self.known(value, "prints")?;
        }
        Ok(value)
    }

    /// Gives the length of the format, in place of that of the output.
    fn format(&mut self, format: Value, mut values: Values, is_used: bool) -> Result<Value, Pause> {
        let format = self.text(format, u64::MAX)?;
        let mut rest = format.iter().copied();
        while rest.any(|byte| byte == b'%') {
            let (mut precision, mut is_wide) = (None, false);
            loop {
                match rest.next().unwrap_or(0) {
                    b'.' => precision = Some(0u64),
                    digit @ b'0'..=b'9' => {
                        precision = precision.map(|it| it.saturating_mul(10).saturating_add((digit - b'0').into()))
                    }
                    b'*' => {
                        precision = precision.and(u64::try_from(self.next_value(&mut values)?.word.bits as i32).ok())
                    }
                    b'l' => is_wide = true,
                    b'-' | b'+' | b' ' | b'#' | b'\'' | b'h' | b'j' | b'z' | b't' | b'L' => {}
                    b'%' | b'm' => break,
                    b's' if !is_wide => {
                        let text = self.next_value(&mut values)?;
                        break self.text(text, precision.unwrap_or(u64::MAX)).map(drop)?;
                    }
                    letter if b"diouxXcpfFeEgGaA".contains(&letter) => break self.next_value(&mut values).map(drop)?,
                    other => return Err(unsupported(format!("a format with {:?} in a conversion", char::from(other)))),
                }
            }
            if is_used {
                self.doubt("uses the number of characters that it has printed, which is not worked out");
            }
        }
        Ok((format.len() as u64).into())
    }
}

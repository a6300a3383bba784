//! Text as editors and shells save it.

use anyhow::{Result, anyhow};

/// Some Windows tools end a file with Ctrl-Z.
const END_OF_FILE_MARK: u8 = 0x1A;

/// Gives UTF-8 for UTF-16 and UTF-32, and drops the marks at either end. All other bytes stay, where they are:
/// to LLVM a name or a string is bytes in no particular encoding.
pub fn decode(bytes: Vec<u8>) -> Result<Vec<u8>> {
    // Without a mark, the zero bytes of the first character tell, since every input starts in ASCII.
    let mut text = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [b'\t'..=b'~', 0, 0, 0, _, _, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes)?,
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, b'\t'..=b'~', 0, 0, ..] => utf32(&bytes, u32::from_be_bytes)?,
        [0xFF, 0xFE, ..] | [b'\t'..=b'~', 0, ..] => utf16(&bytes, u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, b'\t'..=b'~', ..] => utf16(&bytes, u16::from_be_bytes)?,
        _ => bytes,
    };
    const MARK: &[u8] = "\u{FEFF}".as_bytes();
    text.drain(..text.chunks(MARK.len()).take_while(|start| *start == MARK).count() * MARK.len());
    text.pop_if(|last| *last == END_OF_FILE_MARK);
    Ok(text)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Vec<u8>> {
    let (units, rest) = bytes.as_chunks();
    collect("UTF-16", char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok), rest)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<Vec<u8>> {
    let (units, rest) = bytes.as_chunks();
    collect("UTF-32", units.iter().copied().map(unit).map(char::from_u32), rest)
}

fn collect(encoding: &str, characters: impl Iterator<Item = Option<char>>, rest: &[u8]) -> Result<Vec<u8>> {
    let mut text = String::new();
    for character in characters.chain((!rest.is_empty()).then_some(None)) {
        text.push(character.ok_or_else(|| {
            let line = text.matches('\n').count() + 1;
            anyhow!(
                "it starts as {encoding} text, but line {line} is not valid {encoding}; it may be damaged or cut short"
            )
        })?);
    }
    Ok(text.into_bytes())
}

//! Bytes to text, however an editor saved them. What cannot be decoded for certain is refused, never guessed.

/// Why a file is not text.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Error {
    pub line: u32,
    pub message: String,
}

/// The characters of Windows-1252 from 0x80 to 0x9F. A blank marks a byte without one.
const WINDOWS_1252: &str = "€ ‚ƒ„…†‡ˆ‰Š‹Œ Ž  ‘’“”•–—˜™š›œ žŸ";
/// Where ISO 8859-15 differs from ISO 8859-1.
const LATIN_9: [(u8, char); 8] =
    [(0xa4, '€'), (0xa6, 'Š'), (0xa8, 'š'), (0xb4, 'Ž'), (0xb8, 'ž'), (0xbc, 'Œ'), (0xbd, 'œ'), (0xbe, 'Ÿ')];

/// Decodes a file and turns every line end into LF.
///
/// An XML declaration counts only for bytes that are not UTF-8: abapGit writes UTF-8 whatever a transformation declares.
pub(super) fn text(bytes: &[u8]) -> Result<String, Error> {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ if bytes.contains(&0) => unmarked_utf16(bytes),
        _ => eight_bit(bytes),
    }?;
    if let Some(at) = text.find('\0') {
        return Err(binary(&text.as_bytes()[..at]));
    }
    // DOS editors end a file with Ctrl-Z.
    let body = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    Ok(if body.len() == text.len() && !body.contains('\r') { text } else { with_line_feeds(body) })
}

/// Like [`text`], for a metadata file, whose declaration must not contradict its bytes.
pub(super) fn metadata(bytes: &[u8]) -> Result<String, Error> {
    if let Some(declared) = declared_encoding(bytes).filter(|declared| !declared.starts_with("utf"))
        && let Some(at) = bytes.iter().position(|byte| !byte.is_ascii())
        && std::str::from_utf8(bytes).is_ok()
    {
        let cause = format!("the file declares {declared} but looks like UTF-8, so its encoding is ambiguous");
        return Err(after(&bytes[..at], format!("{cause}; save it as UTF-8 and declare utf-8")));
    }
    text(bytes)
}

/// The number of the line that follows these bytes.
pub(super) fn line_after(before: &[u8]) -> u32 {
    let ends = |(at, byte): &(usize, &u8)| **byte == b'\n' || (**byte == b'\r' && before.get(at + 1) != Some(&b'\n'));
    u32::try_from(before.iter().enumerate().filter(ends).count() + 1).unwrap_or(u32::MAX)
}

fn after(before: &[u8], message: String) -> Error {
    Error { line: line_after(before), message }
}

fn binary(before: &[u8]) -> Error {
    after(before, "the file holds a zero byte, so it is binary or damaged; save it as UTF-8 text".into())
}

fn with_line_feeds(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        // A file that was converted twice ends its lines in CR CR LF.
        let (body, end) = line.strip_suffix('\n').map_or((line, ""), |body| (body.trim_end_matches('\r'), "\n"));
        out.push_str(&body.replace('\r', "\n"));
        out.push_str(end);
    }
    out
}

/// Code is mostly ASCII, so in UTF-16 the zero bytes are many and stand on one side.
fn unmarked_utf16(bytes: &[u8]) -> Result<String, Error> {
    let zeros = |side: usize| bytes.iter().skip(side).step_by(2).filter(|byte| **byte == 0).count();
    let clear = |many: usize, few: usize| many >= 2 && many * 16 >= bytes.len() && many > few * 4;
    match (zeros(0), zeros(1)) {
        (even, odd) if clear(odd, even) => utf16(bytes, u16::from_le_bytes),
        (even, odd) if clear(even, odd) => utf16(bytes, u16::from_be_bytes),
        _ => Err(binary(bytes.split(|byte| *byte == 0).next().unwrap_or_default())),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Error> {
    let (units, rest) = bytes.as_chunks();
    wide("UTF-16", char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok), rest)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, Error> {
    let (units, rest) = bytes.as_chunks();
    wide("UTF-32", units.iter().map(|bytes| char::from_u32(unit(*bytes))), rest)
}

fn wide(name: &str, characters: impl Iterator<Item = Option<char>>, rest: &[u8]) -> Result<String, Error> {
    let characters = characters.chain(rest.first().map(|_| None));
    collect(characters, || format!("the file is {name} with a damaged character; save it again, as UTF-8"))
}

fn collect(characters: impl Iterator<Item = Option<char>>, message: impl Fn() -> String) -> Result<String, Error> {
    let mut text = String::new();
    for character in characters {
        text.push(character.ok_or_else(|| after(text.as_bytes(), message()))?);
    }
    Ok(text)
}

fn eight_bit(bytes: &[u8]) -> Result<String, Error> {
    let valid = match std::str::from_utf8(bytes) {
        Ok(text) => return Ok(text.to_owned()),
        Err(error) => error.valid_up_to(),
    };
    let declared = declared_encoding(bytes).unwrap_or_default();
    let character: fn(u8) -> Option<char> = match declared.as_str() {
        // As in browsers, Latin-1 means Windows-1252: that is what the editors that say so write.
        "iso-8859-1" | "iso8859-1" | "latin1" | "windows-1252" | "cp1252" => |byte| match byte {
            0x80..=0x9f => WINDOWS_1252.chars().nth(usize::from(byte - 0x80)).filter(|c| *c != ' '),
            _ => Some(byte.into()),
        },
        "iso-8859-15" => |byte| match byte {
            0x80..=0x9f => None,
            _ => Some(LATIN_9.iter().find(|(code, _)| *code == byte).map_or(byte.into(), |(_, c)| *c)),
        },
        other => {
            let cause = match other {
                _ if other.is_empty() || other.starts_with("utf") => {
                    format!("the byte 0x{:02X} is not UTF-8, and nothing says which encoding is meant", bytes[valid])
                }
                _ => format!("the file declares the encoding {other}, which cannot be read"),
            };
            return Err(after(&bytes[..valid], format!("{cause}; save the file as UTF-8")));
        }
    };
    collect(bytes.iter().copied().map(character), || format!("a byte is not {declared}; save the file as UTF-8"))
}

/// The encoding that an XML declaration names, in lower case. A byte-order mark in front overrules it.
fn declared_encoding(bytes: &[u8]) -> Option<String> {
    const LONGEST: usize = 200;
    let head = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = head[..head.len().min(LONGEST)].split(|byte| *byte == b'>').next()?;
    let (_, rest) = std::str::from_utf8(declaration).ok()?.split_once("encoding")?;
    Some(rest.split(['"', '\'']).nth(1)?.trim().to_ascii_lowercase())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fuzz;

    fn utf16_bytes(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        fuzz::run(300, |rng| {
            let mut clean = String::from("WRITE 'a'.");
            for _ in 0..rng.usize(..20) {
                clean.push_str(rng.choice(["\n", "\nENDIF.", " ü", "€ x", "漢 x", "\u{100} x", "🦀 x", "\t"]).unwrap());
            }
            let lines = clean.replace('\n', rng.choice(["\n", "\r\n", "\r", "\r\r\n"]).unwrap());
            let marked = format!("\u{feff}{lines}");
            for saved in [
                lines.clone().into_bytes(),
                marked.clone().into_bytes(),
                format!("{lines}\x1a").into_bytes(),
                utf16_bytes(&marked, u16::to_le_bytes),
                utf16_bytes(&marked, u16::to_be_bytes),
                utf16_bytes(&lines, u16::to_le_bytes),
                utf16_bytes(&lines, u16::to_be_bytes),
                marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
                marked.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            ] {
                assert_eq!(text(&saved).as_ref(), Ok(&clean), "{saved:?}");
            }
        });
    }

    #[test]
    fn decoding_never_invents_a_replacement_character() {
        let samples =
            [b"<?xml encoding='latin1'?>\n\xe4\x80".to_vec(), utf16_bytes("\u{feff}a\nü🦀", u16::to_le_bytes)];
        fuzz::run(3000, |rng| {
            let sample = rng.choice(&samples).unwrap();
            let bytes = fuzz::mutate(rng, sample);
            let held = bytes.windows(2).any(|pair| matches!(pair, [0xfd, 0xff] | [0xff, 0xfd] | [0xbf, 0xbd]));
            assert!(held || !metadata(&bytes).unwrap_or_default().contains(['\u{fffd}', '\0', '\r']), "{bytes:?}");
        });
    }

    #[test]
    fn a_declared_encoding_is_used() {
        for (encoding, bytes, expected) in [
            ("ISO-8859-1", &b"\xe4\xdf"[..], "äß"),
            ("windows-1252", b"\x80\x9f", "€Ÿ"),
            ("iso-8859-15", b"\xa4\xe4", "€ä"),
            ("utf-16", "ä".as_bytes(), "ä"),
            ("Shift_JIS", b"plain", "plain"),
        ] {
            let head = format!("<?xml version='1.0' encoding='{encoding}'?>");
            assert_eq!(metadata(&[head.as_bytes(), bytes].concat()), Ok(head + expected));
        }
    }

    #[test]
    fn doubt_is_an_error_with_a_line() {
        for (bytes, line, cause) in [
            (&b"a\r\nb\r\ngr\xfc\xdfe"[..], 3, "0xFC is not UTF-8"),
            (b"a\rb\xfc", 2, "0xFC is not UTF-8"),
            (b"<?xml encoding=\"utf-8\"?>\n\xfc", 2, "not UTF-8"),
            (b"<?xml encoding=\"latin1\"?>\n\n\xc3\xbc", 3, "ambiguous"),
            (b"<?xml encoding=\"koi8-r\"?>\n\xfc", 2, "koi8-r"),
            (b"<?xml encoding=\"cp1252\"?>\n\x81", 2, "not cp1252"),
            (b"\xff\xfea\0\n\0\x00\xd8b\0", 2, "UTF-16 with a damaged"),
            (b"\xff\xfea\0b", 1, "UTF-16 with a damaged"),
            (b"REPORT z.\nWRITE\0 1.", 2, "zero byte"),
        ] {
            let error = metadata(bytes).unwrap_err();
            assert!(error.line == line && error.message.contains(cause), "{cause}: {error:?}");
        }
    }
}

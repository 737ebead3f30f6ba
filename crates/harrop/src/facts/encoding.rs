//! From the bytes of a CSV file to its text. Data cannot be proofread as a program is, so nothing doubtful passes quietly.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Remark, option};

/// The text, with `\n` for every line end. An error comes with the text that it points into.
pub(super) fn decode(
    mut bytes: Vec<u8>,
    given: Option<&'static Encoding>,
    warnings: &mut Vec<Remark>,
) -> Result<String, (Remark, String)> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") || bytes.starts_with(b"\x1f\x8b") {
        let remark = Remark::new(0, "this is a workbook or an archive, not a CSV file", "save or unpack it as CSV");
        return Err((remark, String::new()));
    }
    let marked = Encoding::for_bom(&bytes);
    bytes.drain(..marked.map_or(0, |(_, length)| length));
    let encoding = marked.map(|(encoding, _)| encoding).or(given).unwrap_or_else(|| guess(&bytes));
    let bytes = match encoding == UTF_8 {
        true => match String::from_utf8(bytes) {
            Ok(text) => return Ok(with_plain_line_ends(text)),
            Err(error) => error.into_bytes(),
        },
        false => bytes,
    };
    let (text, is_faulty) = encoding.decode_without_bom_handling(&bytes);
    let text = with_plain_line_ends(text.into_owned());
    let help = format!("save the file as UTF-8, or name its encoding, as in {}", option("encoding", "cp1252"));
    if is_faulty {
        let message = format!("the file is read as {}, but here it has bytes of another encoding", encoding.name());
        return Err((Remark::new(text.find('\u{fffd}').unwrap_or(0), message, help), text));
    }
    if encoding == WINDOWS_1252
        && given.is_none()
        && let Some(at) = foreign_word(&text)
    {
        warnings.push(Remark::new(at, "the file is read as Windows-1252, but this looks like another script", help));
    }
    Ok(text)
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    // In UTF-16 the high byte of a digit, a delimiter or a line end is zero.
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros = |parity: usize| sample.iter().skip(parity).step_by(2).filter(|byte| **byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if even.max(odd) * 16 > sample.len() && even.max(odd) > (4 * even.min(odd)).max(1) {
        return if odd > even { UTF_16LE } else { UTF_16BE };
    }
    // Other encodings hardly ever hold a valid UTF-8 sequence, so one shows that the file is UTF-8, if a damaged one.
    let is_utf8 = std::str::from_utf8(bytes).is_ok() || bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    if is_utf8 { UTF_8 } else { WINDOWS_1252 }
}

/// Where four letters in a row are not ASCII, which no language of Windows-1252 has.
fn foreign_word(text: &str) -> Option<usize> {
    let word = text.split(|letter: char| letter.is_ascii()).find(|word| word.chars().nth(3).is_some())?;
    text.find(word)
}

fn with_plain_line_ends(text: String) -> String {
    if !text.contains('\r') {
        return text;
    }
    let (mut bytes, mut after_return) = (text.into_bytes(), false);
    bytes.retain_mut(|byte| {
        let is_second_half = std::mem::replace(&mut after_return, *byte == b'\r') && *byte == b'\n';
        *byte = if after_return { b'\n' } else { *byte };
        !is_second_half
    });
    String::from_utf8(bytes).expect("only ASCII bytes have changed")
}

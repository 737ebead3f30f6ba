//! From the bytes of a file, however an editor saved it, to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Turns the bytes of a file into text with `\n` for every line end and no byte-order mark.
///
/// A mark settles the encoding. Without one, the text is UTF-16 if its zero bytes say so, UTF-8 if it is valid as
/// that, and otherwise Windows-1252.
pub fn decode(bytes: &[u8]) -> String {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into_owned() }
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    // In UTF-16 the high byte of an ASCII character is zero, and a program is mostly ASCII.
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros = |parity: usize| sample.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if bytes.len().is_multiple_of(2) && even.max(odd) * 8 > sample.len() && even.max(odd) > 4 * even.min(odd) {
        if odd > even { UTF_16LE } else { UTF_16BE }
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

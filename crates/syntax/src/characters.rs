//! The classes of characters, on which the reader and the writer have to agree.

/// Whether a character only separates tokens. Those that show nothing are among them.
pub(crate) fn is_layout(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{1a}' | '\u{200b}' | '\u{2060}' | '\u{feff}')
}

pub(crate) fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

pub(crate) fn starts_variable(c: char) -> bool {
    c == '_' || c.is_uppercase() && unicode_ident::is_xid_start(c)
}

pub(crate) fn starts_word(c: char) -> bool {
    !c.is_uppercase() && unicode_ident::is_xid_start(c)
}

/// Subscript digits belong to a name. Superscripts do not, or `X²` would be a variable.
#[inline]
pub(crate) fn continues_word(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || c == '_';
    }
    unicode_ident::is_xid_continue(c) && c != '·' || ('₀'..='₉').contains(&c)
}

/// Whether a character runs together with its like into one atom, as in `=<`.
#[inline]
pub(crate) fn is_symbol(c: char) -> bool {
    if c.is_ascii() {
        return "#$&*+-./:<=>?@^~\\".contains(c);
    }
    !continues_word(c) && is_visible(c) && !is_curly_quote(c)
}

pub(crate) fn is_curly_quote(c: char) -> bool {
    ('\u{2018}'..='\u{201f}').contains(&c)
}

/// Whether a character shows as itself, and so needs no escape between quotes.
pub(crate) fn is_visible(c: char) -> bool {
    let formatting =
        matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}');
    let unassigned = matches!(c, '\u{e000}'..='\u{f8ff}' | '\u{fffd}'..='\u{ffff}' | '\u{e0000}'..);
    c == ' ' || !(c.is_control() || is_layout(c) || formatting || unassigned)
}

/// The name that a Unicode connective stands for.
pub(crate) fn connective(c: char) -> Option<&'static str> {
    Some(match c {
        '∧' => ",",
        '∨' => ";",
        '⇒' => "=>",
        '⇐' => ":-",
        '¬' => "not",
        '≈' => "=",
        '≠' => "\\=",
        '≤' => "=<",
        '≥' => ">=",
        _ => return None,
    })
}

//! Joins tokens, with a space only where two of them would otherwise read as something else.

use crate::characters::{continues_word, is_symbol};

#[derive(Default)]
pub(super) struct Output {
    pub text: String,
    /// What the last token was, where that matters for the next.
    pub after: After,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum After {
    #[default]
    Other,
    /// A bracket would make it a functor or a label.
    PrefixOperator,
    /// A digit would make it a sign, too.
    PrefixMinus,
}

impl Output {
    /// Adds a token, and says whether it needed a space.
    pub fn token(&mut self, token: &str) -> bool {
        let (Some(last), Some(first)) = (self.text.chars().next_back(), token.chars().next()) else {
            self.raw(token);
            return false;
        };
        let apart = match first {
            '(' | '{' if self.after != After::Other => true,
            '0'..='9' if self.after == After::PrefixMinus => true,
            '\'' => last == '\'' || last.is_ascii_digit(),
            '"' => last == '"',
            _ => continues_word(first) && continues_word(last) || is_symbol(first) && is_symbol(last),
        };
        if apart {
            self.text.push(' ');
        }
        self.raw(token);
        apart
    }

    /// Adds text as it is.
    pub fn raw(&mut self, text: &str) {
        self.text.push_str(text);
        self.after = After::Other;
    }
}

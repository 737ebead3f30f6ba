//! Any bytes as a program, in both dialects: decoded, read, elaborated, loaded and checked, with nothing run.
#![no_main]

use harrop::syntax::decode;
use harrop::{Dialect, Session};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for dialect in [Dialect::Harrop, Dialect::Prolog] {
        let mut session = Session::new();
        session.only_check();
        match session.load_text("input", decode(bytes), dialect) {
            Ok(()) => drop(session.unknown_predicates().to_string()),
            Err(error) => assert!(!error.to_string().is_empty()),
        }
        drop(session.take_warnings().to_string());
    }
});

//! Any bytes as a proof file, treated as `harrop verify` treats it, against the program that the seeds are about.
#![no_main]

use std::cell::RefCell;
use std::time::Duration;

use harrop::{Budget, Dialect, Session, proof};

thread_local! {
    static SESSION: RefCell<Session> = {
        let mut session = Session::new();
        session.load_text("proved.hhc", include_str!("../proved.hhc"), Dialect::Harrop).unwrap();
        RefCell::new(session)
    };
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let budget = Budget::new(Some(Duration::from_secs(2)), Some(1 << 30));
    let Ok(proofs) = proof::read_json(&harrop::syntax::decode(bytes), &budget) else { return };
    SESSION.with_borrow_mut(|session| {
        for proof in &proofs {
            if session.verify(proof, &budget).is_ok() {
                drop(proof::statement(proof, &session.style(), &budget));
            }
        }
        drop(proof::smtlib(&proofs, &**session.system(), &budget));
    });
});

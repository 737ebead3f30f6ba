//! Saved proofs: those of earlier releases, and files that are none.

use harrop::proof::{self, Form, ProofError};
use harrop::{Budget, Dialect};

use super::random::Random;
use super::{proofs, shown};
use crate::session;

/// Written by the first release. It must never be edited or written again.
const VERSION_1: &str = include_str!("version-1.json");
const ITS_PROGRAM: &str = include_str!("version-1.hhc");

#[test]
fn a_proof_of_version_1_still_verifies() {
    let (mut session, budget) = (session(ITS_PROGRAM, Dialect::Harrop), Budget::unlimited());
    let proofs = proof::read_json(VERSION_1, &budget).unwrap();
    let trusted: Vec<usize> =
        proofs.iter().map(|proof| session.verify(proof, &budget).unwrap().trusted.len()).collect();
    assert_eq!(trusted, [0, 0, 3, 0, 0, 3]);
}

#[test]
fn a_file_that_is_no_proof_says_why() {
    let refusal = |text: &str| match proof::read_json(text, &Budget::unlimited()) {
        Err(ProofError::Unreadable(message)) => message,
        other => panic!("{other:?}"),
    };
    assert!(refusal("").contains("no saved proof"));
    assert!(refusal(&VERSION_1[..VERSION_1.len() / 2]).contains("line"));
    assert!(refusal(r#"{"format": "other", "version": 1}"#).contains("format"));
    assert!(refusal(r#"{"format": "harrop-proof", "version": 2}"#).contains("version 2"));
    assert!(refusal(&VERSION_1.replacen(r#""1/2""#, r#""1/0""#, 1)).contains("no number"));
    assert!(refusal(&VERSION_1.replacen(r#""X""#, r#""X, true""#, 1)).contains("no name of a variable"));
    assert!(
        refusal(&format!(r#"{{"format": "harrop-proof", "version": 1, "proofs": {}"#, "[".repeat(100_000)))
            .contains("no saved proof")
    );
}

#[test]
fn any_number_in_a_file_may_be_wrong() {
    let (mut session, budget, mut random) =
        (session(ITS_PROGRAM, Dialect::Harrop), Budget::unlimited(), Random::new(1));
    let mut refused = 0;
    for proof in proof::read_json(VERSION_1, &budget).unwrap() {
        let text = proof::write_json(&[proof]);
        let digits: Vec<usize> = text.match_indices(|c: char| c.is_ascii_digit()).map(|(at, _)| at).collect();
        for _ in 0..100 {
            let at = digits[random.below(digits.len())];
            let changed = format!("{}{}{}", &text[..at], random.below(12), &text[at + 1..]);
            let verdict = proof::read_json(&changed, &budget).and_then(|read| session.verify(&read[0], &budget));
            refused += usize::from(verdict.is_err());
        }
    }
    assert!(refused > 400, "{refused}");
}

#[test]
fn the_users_text_stays_text() {
    let mut session = session(r#"p('</code><script>&amp;', "\\end{document}%$→")."#, Dialect::Harrop);
    let proof = proofs(&mut session, "p(X, Y)", 1).remove(0);
    let (html, latex) = (shown(&session, &proof, Form::Html), shown(&session, &proof, Form::Latex));
    assert!(html.contains("&lt;/code&gt;&lt;script&gt;&amp;amp;") && !html.contains("<script"));
    assert_eq!(html.matches("<details").count(), html.matches("</details>").count());
    assert!(latex.contains(r"\symbol{92}end\symbol{123}document\symbol{125}\symbol{37}\symbol{36}\unicode{2192}"));
    assert!(latex.is_ascii() && !latex.contains(r"\end{document}"));
    assert_eq!(latex.matches('{').count(), latex.matches('}').count());
}

#[test]
fn smtlib_denies_each_entailment_in_turn() {
    let mut session = session("inverse(X, 1/X).", Dialect::Harrop);
    let proofs = proofs(&mut session, "forall(X, X > 0 => exists(Y, inverse(X, Y))), Z = f(a)", 1);
    let script = proof::smtlib(&proofs, &**session.system(), &Budget::unlimited()).unwrap();
    assert_eq!(
        script.matches("(check-sat)").count(),
        session.verify(&proofs[0], &Budget::unlimited()).unwrap().entailments
    );
    assert_eq!(script.matches('(').count(), script.matches(')').count());
    assert!(
        script.contains(" Real)\n")
            && script.contains("(distinct v")
            && script.contains("(define-fun t1 () Value (tree ")
    );
}

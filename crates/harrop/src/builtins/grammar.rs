//! Grammar rules and bodies that are met at run time.

use harrop_logic::{Term, data_term, reify_term};
use harrop_syntax::{self as syntax, Diagnostic, Sentence};

use super::Builtin;
use crate::fault::{Fault, Outcome};
use crate::load::grammar;
use crate::machine::Machine;
use crate::term::{Reading, Word, atoms};

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("$grammar_goal", 4, |machine, x| {
        let is_list = |term: &&Word| term.is_variable() || term.has_functor(atoms::LIST) || **term == atoms::NIL.into();
        match x[1..3].iter().find(|term| !is_list(term)) {
            Some(other) => Err(machine.wrong_type("list", *other)),
            None => body(machine, x),
        }
    }),
    Builtin::new("$grammar_body", 4, body),
    Builtin::new("dcg_translate_rule", 2, |machine, x| {
        if machine.parts_of(x[0]) != Some(("-->", 2)) {
            return Ok(false);
        }
        let clause = translated(machine, x[0], &[], |rule, _| grammar::rule(rule).map(|clause| clause.term))?;
        machine.unify(x[1], clause)
    }),
];

/// `'$grammar_body'(Body, Before, After, Goal)`.
fn body(machine: &mut Machine, x: &[Word]) -> Outcome {
    let body = machine.unqualified(x[0]);
    let goal = match machine.heap.name_and_arity(body) {
        None if body.is_variable() => return Err(Fault::instantiation()),
        Some((name, arity)) if !grammar::is_control(machine.heap.symbols.text(name), arity) => {
            let arguments: Vec<Word> = machine.heap.arguments(body).iter().chain(&x[1..3]).copied().collect();
            machine.heap.term(name, &arguments)
        }
        _ => translated(machine, body, &x[1..3], grammar::body)?,
    };
    machine.unify(x[3], goal)
}

/// Translates a term. The `states` get the variable numbers that follow its own, the first of which is passed on.
fn translated(
    machine: &mut Machine,
    term: Word,
    states: &[Word],
    translate: impl FnOnce(&Sentence, u32) -> Result<syntax::Term, Diagnostic>,
) -> Outcome<Word> {
    let mut reading = Reading::default();
    let read = reading.term(&machine.heap, term, &machine.budget)?;
    let (first_state, mut slots) = (reading.slots.len() as u32, reading.slots);
    slots.extend_from_slice(states);
    let sentence = Sentence { term: reify_term(&read), variables: vec!["_G".into(); slots.len()] };
    let result = translate(&sentence, first_state)
        .map_err(|error| Fault::explained(Term::tree("type_error", [Term::atom("callable"), read]), error.message))?;
    Ok(machine.heap.build(&data_term(&result, machine.dialect), &mut slots))
}

//! The constraints on some variables, as terms, and terms as constraints.

use harrop_algebra::Relation;
use harrop_logic::{Context, Formula, Solved, Term, Var, data_term, elaborate_constraint, reify_formula};
use harrop_syntax::Dialect;
use rustc_hash::FxHashMap;

use super::{Builtin, Reads};
use crate::fault::{Fault, Outcome};
use crate::machine::Machine;
use crate::term::Word;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("dump", 3, dump).reads(Reads::Nothing),
    Builtin::new("copy_term", 3, copy_term).reads(Reads::Values),
    Builtin::new("entailed", 1, entailed).reads(Reads::Nothing),
];

/// This is only called where the constraint is not written out.
fn entailed(machine: &mut Machine, x: &[Word]) -> Outcome {
    if x[0].is_variable() {
        return Err(Fault::instantiation());
    }
    let (sentence, slots) = (machine.sentence(x[0])?, machine.heap.variables(x));
    match elaborate_constraint(&sentence, &Context { dialect: machine.dialect, system: &*machine.system }) {
        Ok(formula) => machine.entails(&formula.value, &slots, machine.dialect == Dialect::Prolog),
        Err(errors) => {
            let formal = Term::tree("type_error", [Term::atom("constraint"), machine.read(x[0])?]);
            Err(Fault::explained(formal, errors.first().map_or("this is no constraint", |error| &error.message)))
        }
    }
}

/// `dump(Targets, Names, Constraints)`: what is known of the targets, with the names in their place.
fn dump(machine: &mut Machine, x: &[Word]) -> Outcome {
    let targets = machine.list_argument(x[0])?;
    if x[1].is_variable() {
        let names: Vec<Word> = targets.iter().map(|_| machine.heap.variable()).collect();
        machine.unify_list(x[1], &names)?;
    }
    let names = machine.list_argument(x[1])?;
    if names.len() != targets.len() {
        return Err(machine.domain_error("one_name_for_each_target", x[1]));
    }
    let Some(Solved { values, constraints }) = machine.answer(&targets)? else { return Ok(false) };
    let used = values.iter().flat_map(Term::variables).map(|var| var.0 + 1);
    let limit = used.chain(constraints.iter().map(Formula::variable_limit)).max().unwrap_or(0);
    let (mut slots, mut equations) = (vec![Word::NONE; limit as usize], Vec::new());
    for (value, name) in values.into_iter().zip(names) {
        match value {
            Term::Var(var) if slots[var.0 as usize] == Word::NONE => slots[var.0 as usize] = name,
            value => {
                equations.push(Formula::Equal(Var(slots.len() as u32).into(), value));
                slots.push(name);
            }
        }
    }
    let parts = equations.iter().chain(constraints.iter().flat_map(Formula::conjuncts));
    let terms: Vec<Word> =
        parts.filter(|part| !matches!(part, Formula::Real(_))).map(|part| build(machine, part, &mut slots)).collect();
    machine.unify_list(x[2], &terms)
}

/// `copy_term(Term, Copy, Goals)`: the copy has no constraints, and calling the goals gives it those of the term.
fn copy_term(machine: &mut Machine, x: &[Word]) -> Outcome {
    let mut variables = machine.heap.variables(&x[..1]);
    variables.retain(|variable| !machine.is_rigid(*variable));
    let Some(Solved { values, constraints }) = machine.answer(&variables)? else { return Ok(false) };
    let mut slots = Vec::new();
    let copies: FxHashMap<u32, Word> = std::iter::zip(&variables, &values)
        .map(|(variable, value)| (variable.address(), machine.heap.build(value, &mut slots)))
        .collect();
    let copy = machine.substituted(x[0], |_, variable| copies.get(&variable.address()).copied().unwrap_or(variable))?;
    let (mut goals, mut braced) = (Vec::new(), Vec::new());
    for part in constraints.iter().flat_map(Formula::conjuncts) {
        match part {
            Formula::Not(inner)
                if let Formula::Equal(left, right) = &**inner
                    && !left.has_function()
                    && !right.has_function() =>
            {
                goals.push(machine.heap.build(&Term::tree("dif", [left.clone(), right.clone()]), &mut slots));
            }
            _ => braced.push(build(machine, part, &mut slots)),
        }
    }
    if let Some(all) = braced.into_iter().rev().reduce(|rest, part| machine.named_term(",", &[part, rest])) {
        goals.insert(0, machine.named_term("{}", &[all]));
    }
    Ok(machine.unify(x[1], copy)? && machine.unify_list(x[2], &goals)?)
}

/// A constraint as it stands in braces. A disjunction gets braces of its own, so that it is no choice.
fn build(machine: &mut Machine, formula: &Formula, slots: &mut Vec<Word>) -> Word {
    let written = match formula {
        Formula::Compare(Relation::Eq, left, right) if left.has_function() || right.has_function() => {
            reify_formula(&Formula::Equal(left.clone(), right.clone()))
        }
        _ => reify_formula(formula),
    };
    let term = machine.heap.build(&data_term(&written, Dialect::Prolog), slots);
    if matches!(formula, Formula::Or(_)) { machine.named_term("{}", &[term]) } else { term }
}

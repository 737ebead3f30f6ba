//! Tests of elaboration, of its inverse, and of the warnings.

mod clauses;
mod goals;
mod sizes;
mod terms;
mod warnings;

use harrop_algebra::Budget;
use harrop_logic::{
    ConstraintSystem, Context, Formula, Signature, Solution, SolveError, Witness, elaborate_clause, elaborate_goal,
    reify_clause, reify_goal,
};
use harrop_syntax::{Diagnostic, Dialect, Name, Operators, Sentence, Term, WriteOptions, read_goal, write};

/// A language without a solver: elaboration only asks what a system's constraints look like.
struct Language {
    records: bool,
}

impl ConstraintSystem for Language {
    fn name(&self) -> &str {
        if self.records { "cft" } else { "rh" }
    }

    fn signature(&self) -> Signature {
        Signature { arithmetic: !self.records, records: self.records, ..Signature::default() }
    }

    fn is_relation(&self, name: &str, arity: usize) -> bool {
        self.records && (name, arity) == ("label", 2)
    }

    fn solve(&self, _: &Formula, _: &Witness, _: &Budget) -> Result<Option<Solution>, SolveError> {
        Err(SolveError::Invalid("elaboration solves nothing".into()))
    }

    fn eliminate(&self, formula: &Formula, _: &Budget) -> Result<Formula, SolveError> {
        Ok(formula.clone())
    }
}

const HARROP: Context = Context { dialect: Dialect::Harrop, system: &Language { records: false } };
const PROLOG: Context = Context { dialect: Dialect::Prolog, ..HARROP };
const RECORDS: Context = Context { system: &Language { records: true }, ..HARROP };

fn read(text: &str, context: &Context) -> Sentence {
    read_goal(text, 0, context.dialect, &Operators::new(context.dialect))
        .unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// Writes a term, with each variable of a binder numbered from 1 after its name.
fn show(term: &Term, sentence: &Sentence, names: &[Name]) -> String {
    let (own, added) = names.split_at(sentence.variables.len());
    let added = added.iter().zip(1..).map(|(name, number)| format!("{name}{number}").into());
    let names: Vec<Name> = own.iter().cloned().chain(added).collect();
    let operators = Operators::new(Dialect::Harrop);
    write(term, &WriteOptions { spacing: true, variables: &names, ..WriteOptions::new(Dialect::Harrop, &operators) })
}

fn goal(text: &str, context: &Context) -> Result<String, Vec<Diagnostic>> {
    let sentence = read(text, context);
    elaborate_goal(&sentence, context).map(|goal| show(&reify_goal(&goal.value), &sentence, &goal.variables))
}

fn clauses(text: &str, context: &Context) -> Result<String, Vec<Diagnostic>> {
    let sentence = read(text, context);
    let clauses = elaborate_clause(&sentence, context)?;
    let shown: Vec<_> =
        clauses.value.iter().map(|clause| show(&reify_clause(clause), &sentence, &clauses.variables)).collect();
    Ok(shown.join(". "))
}

/// Checks lines of the form `text ==> result` or `text !! words of the error`. A text alone comes back unchanged.
fn check(elaborate: fn(&str, &Context) -> Result<String, Vec<Diagnostic>>, context: &Context, table: &str) {
    let mut wrong = Vec::new();
    for row in table.lines().map(str::trim).filter(|row| !row.is_empty()) {
        let (text, expected) = row.split_once(" ==> ").or(row.split_once(" !! ")).unwrap_or((row, row));
        match elaborate(text, context) {
            Ok(found) if found == expected => {}
            Err(errors) if row.contains(" !! ") && format!("{} {:?}", errors[0], errors[0].help).contains(expected) => {
            }
            found => wrong.push(format!("{row}  gave  {found:?}")),
        }
    }
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

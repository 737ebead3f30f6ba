//! Predicates that the library's caller writes in Rust.
//!
//! Each is a clause that calls `'$foreign'/2` in `library/foreign.pl`. That opens an iterator, and takes one item from it
//! whenever it is backtracked into.

use std::sync::Arc;

use harrop_logic::{Atom, Clause, Goal, Term, Var};
use harrop_syntax::{Name, Span};

use super::values::NO_VALUE;
use crate::builtins::{Builtin, Reads};
use crate::database::Setting;
use crate::error::Error;
use crate::fault::{Fault, Outcome, indicator};
use crate::machine::Machine;
use crate::session::Session;
use crate::term::{Word, atoms};

pub(crate) const BUILTINS: &[Builtin] = &[
    Builtin::new("$open_foreign", 3, open).reads(Reads::Values),
    Builtin::new("$next_foreign", 4, next).reads(Reads::Nothing),
];

type Rows = Box<dyn Iterator<Item = Result<Vec<Term>, String>> + Send>;
type Function = Box<dyn Fn(&[Term]) -> Rows + Send + Sync>;

struct Definition {
    name: Name,
    arity: usize,
    call: Function,
}

/// The definitions and, in a machine, the calls that may have more answers.
#[derive(Default)]
pub(crate) struct Foreign<Calls = Vec<OpenCall>> {
    definitions: Vec<Arc<Definition>>,
    pub(crate) calls: Calls,
}

pub(crate) struct OpenCall {
    definition: Arc<Definition>,
    rows: Rows,
    /// How many choice points there were before its own. Once there are no more than that, it has been cut.
    choices: usize,
}

impl<Calls> Foreign<Calls> {
    pub(super) fn definitions<Other: Default>(&self) -> Foreign<Other> {
        Foreign { definitions: self.definitions.clone(), calls: Other::default() }
    }
}

impl Session {
    /// Defines a predicate by a function, which gets the arguments of each call and gives its answers.
    ///
    /// An argument that is not known is a [`Term::Var`]. An answer is a value for every argument, and is unified with
    /// them, so the function need not filter. Answers are taken one at a time, as the search asks for them, and there may
    /// be none or no end of them. An `Err` is thrown as `error(foreign_error(Name/Arity), context(_, Message))`.
    ///
    /// ```
    /// use harrop::{Session, Term};
    ///
    /// let mut session = Session::new();
    /// session.add_predicate("word", 2, |arguments| match &arguments[0] {
    ///     Term::String(text) => text.split(' ').map(|word| Ok(vec![arguments[0].clone(), word.into()])).collect(),
    ///     _ => vec![Err("the text has to be a string".to_owned())],
    /// })?;
    /// let program = session.program();
    /// let answers = program.ask(r#"word("to be or not", W), W \= or"#)?;
    /// let answers = answers.map(|answer| Ok(program.show(&answer?))).collect::<Result<Vec<_>, harrop::Error>>()?;
    /// assert_eq!(answers, ["W = to", "W = be", "W = not"]);
    /// # Ok::<(), harrop::Error>(())
    /// ```
    pub fn add_predicate<Answers>(
        &mut self,
        name: &str,
        arity: usize,
        answers: impl Fn(&[Term]) -> Answers + Send + Sync + 'static,
    ) -> Result<(), Error>
    where
        Answers: IntoIterator<Item = Result<Vec<Term>, String>, IntoIter: Send + 'static>,
    {
        self.own_predicate(name, arity)?;
        let definitions = &mut self.machine.foreign.definitions;
        let number = Term::integer(definitions.len() as i64);
        let call = Box::new(move |arguments: &[Term]| Box::new(answers(arguments).into_iter()) as Rows);
        definitions.push(Arc::new(Definition { name: name.into(), arity, call }));
        let variables: Vec<Var> = (0..arity as u32).map(Var).collect();
        let arguments: Vec<Term> = variables.iter().map(|var| Term::Var(*var)).collect();
        let body = vec![number, Term::tree("$tuple", arguments.clone())];
        let body = Goal::Call(Atom { name: "$foreign".into(), arguments: body, span: Span::NONE });
        let clause =
            Clause { variables, head: Atom { name: name.into(), arguments, span: Span::NONE }, body, span: Span::NONE };
        let added = self.machine.add_clause(clause, Setting::Program(self.dialect()), None, false);
        added.map(drop).map_err(|fault| self.machine.error(*fault, &self.sources))
    }
}

/// `'$open_foreign'(Definition, Arguments, Call)`.
fn open(machine: &mut Machine, x: &[Word]) -> Outcome {
    let definition = number(x[0]).and_then(|at| machine.foreign.definitions.get(at)).cloned();
    let Some(definition) = definition else { return Ok(false) };
    machine.tables.note_outside_input();
    let (rows, choices) = ((definition.call)(machine.read(x[1])?.arguments()), machine.choice_count());
    let calls = &mut machine.foreign.calls;
    calls.truncate(calls.partition_point(|call| call.choices < choices));
    calls.push(OpenCall { definition, rows, choices });
    let call = Word::index(calls.len() - 1);
    machine.unify(x[2], call)
}

/// `'$next_foreign'(Call, Arguments, Answer, More)`.
fn next(machine: &mut Machine, x: &[Word]) -> Outcome {
    let (calls, Some(at)) = (&mut machine.foreign.calls, number(x[0])) else { return Ok(false) };
    calls.truncate(at + 1);
    let Some(call) = calls.get_mut(at) else { return Ok(false) };
    let (row, definition) = (call.rows.next(), call.definition.clone());
    let more = matches!(row, Some(Ok(_))) && call.rows.size_hint().1 != Some(0);
    calls.truncate(at + usize::from(more));
    let Definition { name, arity, .. } = &*definition;
    let problem = match row {
        None => return Ok(false),
        Some(Ok(row)) if row.len() != *arity => format!("an answer has {} values instead of {arity}", row.len()),
        Some(Ok(row)) if row.iter().any(Term::has_function) => NO_VALUE.to_owned(),
        Some(Ok(row)) => {
            let mut variables = machine.heap.variables(&x[1..2]);
            let answer = machine.heap.build(&Term::tree("$tuple", row), &mut variables);
            let more = if more { atoms::TRUE } else { atoms::FALSE };
            return Ok(machine.unify(x[2], answer)? && machine.unify(x[3], more.into())?);
        }
        Some(Err(message)) => message,
    };
    Err(Fault::explained(Term::tree("foreign_error", [indicator(name, *arity)]), format!("{name}/{arity}: {problem}")))
}

fn number(word: Word) -> Option<usize> {
    word.as_integer()?.try_into().ok()
}

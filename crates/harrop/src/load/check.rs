//! Finding, without running anything, the calls of predicates that do not exist.

use harrop_logic::{Atom, Context, Goal, elaborate_goal};
use harrop_syntax::{Diagnostic, Dialect, quote_atom};
use rustc_hash::FxHashSet;

use crate::compile::Callee;
use crate::database::{Body, Origin, Setting};
use crate::error::Report;
use crate::session::{Session, with_stack};

/// Finding the nearest name takes a look at every predicate, so only this many messages get one.
const MOST_ADVISED: usize = 50;

impl Session {
    /// The calls in the program and its queries of predicates that are nowhere defined, assumed or declared.
    ///
    /// They are errors, unless the program asserts or loads clauses and so may define them before the call.
    pub fn unknown_predicates(&mut self) -> Report {
        with_stack(|| {
            let mut calls = self.calls();
            calls.sort_by_key(|(atom, _)| atom.span);
            let asserts = calls.iter().any(|(atom, _)| {
                atom.name.starts_with("assert")
                    || matches!(&*atom.name, "retractall" | "consult" | "ensure_loaded" | "[|]")
            });
            let (mut diagnostics, mut reported) = (Vec::new(), FxHashSet::default());
            for (atom, dialect) in calls {
                let arity = atom.arguments.len();
                if let Ok(Callee::Predicate(id)) = self.machine.resolve(&atom.name, arity, Setting::Program(dialect))
                    && self.machine.database[id].origin == Origin::Program
                    && !self.machine.database[id].is_known()
                    && reported.insert(id)
                {
                    let message = if diagnostics.len() < MOST_ADVISED {
                        self.machine.undefined_message(&atom.name, arity)
                    } else {
                        format!("unknown predicate {}/{arity}", quote_atom(&atom.name, dialect))
                    };
                    diagnostics.push(if asserts {
                        Diagnostic::warning(message, atom.span)
                    } else {
                        Diagnostic::error(message, atom.span)
                    });
                }
            }
            Report::new(diagnostics, &self.sources)
        })
    }

    fn calls(&self) -> Vec<(Atom, Dialect)> {
        let mut calls = Vec::new();
        let mut note = |goal: &Goal, dialect| {
            let atoms = goal.subgoals().filter_map(|goal| if let Goal::Call(atom) = goal { Some(atom) } else { None });
            calls.extend(atoms.map(|atom| (atom.clone(), dialect)));
        };
        for (_, predicate) in self.machine.database.iter().filter(|(_, predicate)| predicate.origin == Origin::Program)
        {
            for clause in predicate.clauses.iter() {
                if let Body::Rule(rule) = predicate.clauses.body(clause)
                    && let Setting::Program(dialect) = rule.setting
                {
                    note(&rule.clause.body, dialect);
                }
            }
        }
        for query in &self.loaded.queries {
            if let Ok(goal) =
                elaborate_goal(&query.sentence, &Context { dialect: query.dialect, system: &*self.machine.system })
            {
                note(&goal.value, query.dialect);
            }
        }
        calls
    }
}

//! Records: `label{feature: Value, ...}`.

use std::sync::Arc;

use harrop_algebra::Real;
use harrop_syntax::{self as syntax, Dialect, Name, Span};

use super::terms::Reading;
use super::{Elaborator, describe};
use crate::{Arguments, Shape, Term};

/// A feature, in the order that a [`Shape`] keeps.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Feature {
    Number(Real),
    Atom(Name),
    String(Name),
}

impl Elaborator<'_> {
    pub(super) fn record(
        &mut self,
        label: &Name,
        fields: &[(syntax::Term, syntax::Term)],
        span: Span,
        reading: Reading,
    ) -> Term {
        if !self.notation.signature.records {
            let message = format!("the constraint system {} has no records", self.notation.system_name());
            let help = match self.notation.dialect {
                Dialect::Harrop => "`:- system(cft).` selects feature trees, which have them",
                Dialect::Prolog => "SWI-Prolog's dicts are not supported; `:- system(cft).` selects feature trees",
            };
            self.error(message, span, help);
        }
        let mut sorted = Vec::new();
        for (written, value) in fields {
            let feature = match self.read(written, Reading::Data) {
                Term::Number(number) => Feature::Number(number),
                Term::Tree(name, arguments) if arguments.is_empty() => Feature::Atom(name),
                Term::String(text) => Feature::String(text),
                _ => {
                    let message = format!("a feature is a constant, and {} is none", describe(written));
                    self.error(message, written.span, "`feature(Tree, F, Value)` takes one that is known later");
                    continue;
                }
            };
            sorted.push((feature, written.span, self.read(value, reading)));
        }
        sorted.sort_by(|left, right| left.0.cmp(&right.0));
        sorted.dedup_by(|later, earlier| {
            let repeated = later.0 == earlier.0;
            if repeated {
                self.error(
                    "this feature occurs twice in the record",
                    later.1,
                    "a tree has one subtree at each feature",
                );
            }
            repeated
        });
        let values: Arguments = sorted.iter().map(|(_, _, value)| value.clone()).collect();
        if sorted.iter().zip(1..).all(|((feature, ..), place)| *feature == Feature::Number(Real::from(place))) {
            return Term::Tree(label.clone(), values);
        }
        let features = sorted.into_iter().map(|(feature, ..)| match feature {
            Feature::Number(number) => Term::Number(number),
            Feature::Atom(name) => Term::atom(name),
            Feature::String(text) => Term::String(text),
        });
        Term::Record(Arc::new(Shape { label: Term::atom(label.clone()), features: features.collect() }), values)
    }
}

//! The operator table.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{Dialect, Name};

/// The operators of both dialects: SWI-Prolog's, with `=>` as implication.
const COMMON: &[(u16, &str, &str)] = &[
    (1200, "xfx", ":- -->"),
    (1200, "fx", ":- ?-"),
    (1150, "fx", "discontiguous dynamic initialization table"),
    (1105, "xfy", "|"),
    (1100, "xfy", ";"),
    (1050, "xfy", "-> *-> =>"),
    (1000, "xfy", ","),
    (900, "fy", "\\+"),
    (700, "xfx", "< = =.. =@= \\=@= =:= =< == =\\= > >= @< @=< @> @>= \\= \\== is"),
    (500, "yfx", "+ - /\\ \\/"),
    (400, "yfx", "* / // << >> div mod rdiv rem xor"),
    (200, "xfx", "**"),
    (200, "xfy", "^"),
    (200, "fy", "- + \\"),
];

const HARROP: &[(u16, &str, &str)] = &[(700, "xfx", "<="), (200, "xfy", ":")];

const PROLOG: &[(u16, &str, &str)] = &[
    (1150, "fx", "meta_predicate module_transparent multifile public thread_initialization thread_local volatile"),
    (800, "xfx", ":="),
    (700, "xfx", "as >:< :<"),
    (600, "xfy", ":"),
    (1, "fx", "$"),
];

/// The operators in force. A clone is cheap, and later definitions do not reach it.
#[derive(Clone, Debug)]
pub struct Operators {
    table: Arc<FxHashMap<Name, Roles>>,
}

/// What one name means as an operator.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Roles {
    pub prefix: Option<Operator>,
    pub infix: Option<Operator>,
    pub postfix: Option<Operator>,
}

/// A priority, and the highest priority of the operand on either side, if there is one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Operator {
    pub priority: u16,
    pub left: u16,
    pub right: u16,
    kind: &'static str,
}

impl Operator {
    pub(crate) const fn new(priority: u16, kind: &'static str) -> Operator {
        let letters = kind.as_bytes();
        let left = priority.saturating_sub((letters[0] != b'y') as u16);
        let right = priority.saturating_sub((letters[letters.len() - 1] != b'y') as u16);
        Operator { priority, left, right, kind }
    }
}

impl Roles {
    pub(crate) fn any(&self) -> bool {
        self.prefix.is_some() || self.infix.is_some() || self.postfix.is_some()
    }
}

impl Operators {
    /// The operators with which a file of this dialect starts.
    pub fn new(dialect: Dialect) -> Operators {
        let mut operators = Operators::empty();
        let own = if dialect == Dialect::Harrop { HARROP } else { PROLOG };
        for &(priority, kind, names) in COMMON.iter().chain(own) {
            for name in names.split(' ') {
                operators.set(priority, kind, name);
            }
        }
        operators
    }

    /// Does what `op(priority, kind, name)` does; priority 0 removes the operator. The error is a message.
    pub fn define(&mut self, priority: u16, kind: &str, name: &str) -> Result<(), String> {
        let Some(kind) = ["xfx", "xfy", "yfx", "fx", "fy", "xf", "yf"].into_iter().find(|known| *known == kind) else {
            return Err(format!("`{kind}` is no operator type: those are xfx, xfy, yfx, fx, fy, xf and yf"));
        };
        if priority > 1200 {
            return Err(format!("an operator's priority lies between 0 and 1200, and {priority} does not"));
        }
        if matches!(name, "," | "[]" | "{}") {
            return Err(format!("`{name}` cannot be defined as an operator"));
        }
        if name == "|" && (kind.len() != 3 || (1..=1000).contains(&priority)) {
            return Err("`|` can only be an infix operator with a priority above 1000".into());
        }
        self.set(priority, kind, name);
        Ok(())
    }

    /// Every operator as priority, kind and name: the weakest first, then by name.
    pub fn iter(&self) -> impl Iterator<Item = (u16, &'static str, &Name)> {
        let mut all = Vec::new();
        for (name, roles) in self.table.iter() {
            let defined = [roles.prefix, roles.infix, roles.postfix].into_iter().flatten();
            all.extend(defined.map(|operator| (operator.priority, operator.kind, name)));
        }
        all.sort_by_key(|&(priority, kind, name)| (std::cmp::Reverse(priority), name, kind));
        all.into_iter()
    }

    /// Whether the name is an operator of any kind.
    pub fn is_operator(&self, name: &str) -> bool {
        self.roles(name).any()
    }

    pub(crate) fn empty() -> Operators {
        Operators { table: Arc::default() }
    }

    pub(crate) fn roles(&self, name: &str) -> Roles {
        self.table.get(name).copied().unwrap_or_default()
    }

    fn set(&mut self, priority: u16, kind: &'static str, name: &str) {
        let roles = Arc::make_mut(&mut self.table).entry(name.into()).or_default();
        let role = match kind {
            "fx" | "fy" => &mut roles.prefix,
            "xf" | "yf" => &mut roles.postfix,
            _ => &mut roles.infix,
        };
        *role = (priority > 0).then(|| Operator::new(priority, kind));
    }
}

/// Whether a name is one of the comparisons that chain. `0 < X =< 1` reads as `'<'(0, '=<'(X, 1))`.
pub fn is_chained_comparison(name: &str) -> bool {
    matches!(name, "<" | ">" | "=<" | "<=" | ">=")
}

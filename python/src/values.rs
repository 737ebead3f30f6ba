//! Between Python's values and terms. The classes are those of `harrop/values.py`.

use std::collections::HashMap;
use std::sync::Arc;

use harrop::logic::{Shape, Var};
use harrop::{Answer, Budget, Dialect, Formula, Int, Rational, Real, Term};
use harrop_algebra::grow;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyBytes, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};

/// A value that nests deeper than this holds itself.
const DEEPEST: usize = 100_000;

type Object<'py> = Bound<'py, PyAny>;

fn classes(py: Python<'_>) -> PyResult<&Bound<'_, PyModule>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    Ok(MODULE.get_or_try_init(py, || py.import("harrop.values").map(Bound::unbind))?.bind(py))
}

/// Makes terms of Python's values.
pub struct Reader<'py> {
    classes: Bound<'py, PyModule>,
    dialect: Dialect,
    variables: HashMap<String, Var>,
}

impl<'py> Reader<'py> {
    pub fn new(py: Python<'py>, dialect: Dialect) -> PyResult<Reader<'py>> {
        Ok(Reader { classes: classes(py)?.clone(), dialect, variables: HashMap::new() })
    }

    /// The values of an iterable, in which variables of one name are one variable.
    pub fn row(&mut self, row: &Object<'py>) -> PyResult<Vec<Term>> {
        self.variables.clear();
        self.terms(row, 0)
    }

    fn terms(&mut self, values: &Object<'py>, depth: usize) -> PyResult<Vec<Term>> {
        if depth > DEEPEST {
            return Err(PyValueError::new_err("a value nests more than 100,000 levels deep, or holds itself"));
        }
        grow(|| values.try_iter()?.map(|value| self.term(&value?, depth + 1)).collect())
    }

    fn term(&mut self, value: &Object<'py>, depth: usize) -> PyResult<Term> {
        if let Ok(text) = value.cast::<PyString>() {
            Ok(Term::atom(text.to_cow()?))
        } else if let Ok(truth) = value.cast::<PyBool>() {
            Ok(Term::atom(if truth.is_true() { "true" } else { "false" }))
        } else if value.is_instance_of::<PyInt>() {
            Ok(Term::rational(integer(value)?.into()))
        } else if let Ok(float) = value.cast::<PyFloat>() {
            match Rational::from_f64_decimal(float.value()) {
                _ if self.dialect == Dialect::Prolog => Ok(Term::Float(float.value().to_bits())),
                Some(exact) => Ok(exact.into()),
                None => Err(PyValueError::new_err(format!("{value} is no real number"))),
            }
        } else if value.is_instance_of::<PyList>() || value.is_instance_of::<PyTuple>() {
            Ok(Term::list(self.terms(value, depth)?))
        } else {
            self.other(value, depth)
        }
    }

    fn other(&mut self, value: &Object<'py>, depth: usize) -> PyResult<Term> {
        let classes = self.classes.clone();
        let is = |class: &str| value.is_instance(&classes.getattr(class)?);
        let text = |field: &str| value.getattr(field)?.extract::<String>();
        if is("Fraction")? {
            Ok(Rational::new(integer(&value.getattr("numerator")?)?, integer(&value.getattr("denominator")?)?).into())
        } else if is("Term")? {
            Ok(Term::tree(text("name")?, self.terms(&value.getattr("arguments")?, depth)?))
        } else if is("String")? {
            Ok(Term::String(text("text")?.into()))
        } else if is("Variable")? {
            let next = Var(self.variables.len() as u32);
            Ok(Term::Var(*self.variables.entry(text("name")?).or_insert(next)))
        } else if is("Algebraic")? {
            let coefficients = value.getattr("coefficients")?.try_iter()?.map(|item| Ok(integer(&item?)?.into()));
            let (coefficients, index) = (coefficients.collect::<PyResult<Vec<Rational>>>()?, value.getattr("index")?);
            let root = Real::root(&coefficients, index.extract::<usize>()?.saturating_add(1), &Budget::unlimited());
            root.ok()
                .flatten()
                .map(Term::Number)
                .ok_or_else(|| PyValueError::new_err("the polynomial has no such root"))
        } else if is("Record")? {
            self.record(value, depth)
        } else {
            match classes.getattr("plain")?.call1((value,))? {
                plain if plain.is_none() => Err(PyTypeError::new_err(format!(
                    "a value of type {} has no term; give a number, a str, a list or a harrop.Term",
                    value.get_type().name()?
                ))),
                plain => self.term(&plain, depth),
            }
        }
    }

    fn record(&mut self, value: &Object<'py>, depth: usize) -> PyResult<Term> {
        let (label, fields) = (self.term(&value.getattr("label")?, depth)?, value.getattr("features")?);
        let features = self.terms(&fields.call_method0("keys")?, depth)?;
        let mut fields: Vec<_> =
            features.into_iter().zip(self.terms(&fields.call_method0("values")?, depth)?).collect();
        let rank = |constant: &Term| match constant {
            Term::Number(number) => Some((0, Some(number.clone()), None)),
            Term::Tree(name, arguments) if arguments.is_empty() => Some((1, None, Some(name.clone()))),
            Term::String(text) => Some((2, None, Some(text.clone()))),
            _ => None,
        };
        fields.sort_by_cached_key(|(feature, _)| rank(feature));
        let (features, arguments): (Vec<Term>, Vec<Term>) = fields.into_iter().unzip();
        if features.iter().chain([&label]).any(|constant| rank(constant).is_none())
            || features.windows(2).any(|pair| pair[0] == pair[1])
        {
            return Err(PyValueError::new_err(
                "the label and the features of a record are constants, and the features differ",
            ));
        }
        let is_positional = features.iter().zip(1..).all(|(feature, at)| *feature == Term::integer(at));
        Ok(match label {
            _ if features.is_empty() => label,
            Term::Tree(name, _) if is_positional => Term::tree(name, arguments),
            _ => Term::Record(Arc::new(Shape { label, features }), arguments.into()),
        })
    }
}

fn integer(value: &Object<'_>) -> PyResult<Int> {
    value.extract::<i64>().map(Int::from).or_else(|_| {
        let digits: String = value.call_method0("__abs__")?.call_method1("__format__", ("x",))?.extract()?;
        let magnitude = Int::from_str_radix(&digits, 16).ok_or_else(|| PyTypeError::new_err("expected an integer"))?;
        Ok(if value.lt(0)? { -magnitude } else { magnitude })
    })
}

/// Makes Python's values of the terms and constraints of one answer.
pub struct Writer<'py, 'a> {
    py: Python<'py>,
    classes: &'py Bound<'py, PyModule>,
    answer: &'a Answer,
}

impl<'py, 'a> Writer<'py, 'a> {
    pub fn new(py: Python<'py>, answer: &'a Answer) -> PyResult<Writer<'py, 'a>> {
        Ok(Writer { py, classes: classes(py)?, answer })
    }

    pub fn terms<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> PyResult<Bound<'py, PyTuple>> {
        let values = grow(|| terms.into_iter().map(|term| self.term(term)).collect::<PyResult<Vec<_>>>())?;
        PyTuple::new(self.py, values)
    }

    pub fn formulas(&self, formulas: &[Formula]) -> PyResult<Bound<'py, PyTuple>> {
        let values = grow(|| formulas.iter().map(|formula| self.formula(formula)).collect::<PyResult<Vec<_>>>())?;
        PyTuple::new(self.py, values)
    }

    fn class(&self, name: &str) -> PyResult<Object<'py>> {
        self.classes.getattr(name)
    }

    fn term(&self, term: &Term) -> PyResult<Object<'py>> {
        match term {
            Term::Var(var) => self.class("Variable")?.call1((&**self.answer.name(*var),)),
            Term::Number(Real::Rational(value)) if value.is_integer() => self.integer(&value.numerator()),
            Term::Number(Real::Rational(value)) => {
                self.class("Fraction")?.call1((self.integer(&value.numerator())?, self.integer(&value.denominator())?))
            }
            Term::Number(real @ Real::Algebraic(value)) => {
                let coefficients = value.coefficients().iter().map(|coefficient| self.integer(coefficient));
                let coefficients = PyTuple::new(self.py, coefficients.collect::<PyResult<Vec<_>>>()?)?;
                self.class("Algebraic")?.call1((coefficients, value.index(), real.to_f64()))
            }
            Term::Float(bits) => f64::from_bits(*bits).into_bound_py_any(self.py),
            Term::String(text) => self.class("String")?.call1((&**text,)),
            Term::Tree(name, _) if matches!((&**name, term.arguments().len()), ("[]", 0) | ("[|]", 2)) => {
                self.list(term)
            }
            Term::Tree(name, arguments) if arguments.is_empty() => (&**name).into_bound_py_any(self.py),
            Term::Tree(name, arguments) => self.class("Term")?.call1((&**name, self.terms(&**arguments)?)),
            Term::Apply(function, operands) => {
                self.class("Expression")?.call1((function.name(), self.terms(&**operands)?))
            }
            Term::Record(shape, arguments) => {
                let features = PyDict::new(self.py);
                for (feature, value) in shape.features.iter().zip(self.terms(&**arguments)?) {
                    match feature {
                        Term::Tree(name, _) => features.set_item(&**name, value)?,
                        _ => features.set_item(self.term(feature)?, value)?,
                    }
                }
                self.class("Record")?.call1((self.term(&shape.label)?, features))
            }
        }
    }

    /// A proper list is a `list`, and any other is made of `Term("[|]", (head, tail))`.
    fn list(&self, mut rest: &Term) -> PyResult<Object<'py>> {
        let mut items = Vec::new();
        while let (Term::Tree(name, _), [head, tail]) = (rest, rest.arguments())
            && &**name == "[|]"
        {
            items.push(head);
            rest = tail;
        }
        let items = self.terms(items)?;
        if *rest == Term::atom("[]") {
            return Ok(items.to_list().into_any());
        }
        let cons = self.class("Term")?;
        items.iter().rev().try_fold(grow(|| self.term(rest))?, |tail, head| cons.call1(("[|]", (head, tail))))
    }

    fn integer(&self, value: &Int) -> PyResult<Object<'py>> {
        if let Some(small) = value.to_i64() {
            return small.into_bound_py_any(self.py);
        }
        let mut words = Vec::new();
        value.write_words(&mut words);
        let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        let magnitude =
            self.py.get_type::<PyInt>().call_method1("from_bytes", (PyBytes::new(self.py, &bytes), "little"))?;
        if value.signum() < 0 { magnitude.neg() } else { Ok(magnitude) }
    }

    fn formula(&self, formula: &Formula) -> PyResult<Object<'py>> {
        let name = match formula {
            Formula::True | Formula::And(_) => "and",
            Formula::False | Formula::Or(_) => "or",
            Formula::Equal(..) => "=",
            Formula::Compare(relation, ..) => relation.symbol(),
            Formula::Real(_) => "real",
            Formula::Other(name, _) => name,
            Formula::Not(_) => "not",
            Formula::Exists(..) => "exists",
            Formula::Forall(..) => "forall",
        };
        let binders: Vec<Term> = formula.binders().iter().map(|var| Term::Var(*var)).collect();
        let arguments =
            self.terms(formula.operands().chain(&binders))?.into_iter().chain(self.formulas(formula.children())?);
        self.class("Constraint")?.call1((name, PyTuple::new(self.py, arguments.collect::<Vec<_>>())?))
    }
}

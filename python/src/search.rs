//! A running query.

use std::sync::{Mutex, TryLockError};

use harrop::{Budget, Solutions};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::Signal;
use crate::values::Writer;

#[pyclass(frozen, module = "harrop._engine")]
pub struct Search {
    /// Both are `None` once it has ended, which frees the machine and whatever watches the budget.
    solutions: Mutex<Option<Solutions>>,
    budget: Mutex<Option<Budget>>,
    signal: Signal,
    #[pyo3(get)]
    variables: Vec<String>,
    #[pyo3(get)]
    warnings: String,
}

/// The value of each variable, the constraints, and the text of an answer.
type Parts<'py> = (Bound<'py, PyTuple>, Bound<'py, PyTuple>, String);

impl Search {
    pub(crate) fn new(solutions: Solutions, signal: Signal) -> Search {
        Search {
            variables: solutions.variables().iter().map(|name| name.to_string()).collect(),
            warnings: solutions.warnings().to_string(),
            budget: Mutex::new(Some(solutions.budget().clone())),
            solutions: Mutex::new(Some(solutions)),
            signal,
        }
    }

    fn take_budget(&self) -> Option<Budget> {
        self.budget.lock().ok()?.take()
    }
}

#[pymethods]
impl Search {
    fn advance<'py>(&self, py: Python<'py>) -> PyResult<Option<Parts<'py>>> {
        let mut solutions = match self.solutions.try_lock() {
            Ok(solutions) => solutions,
            Err(TryLockError::WouldBlock) => {
                return Err(PyValueError::new_err("this query is already looking for an answer"));
            }
            Err(TryLockError::Poisoned(_)) => return Ok(None),
        };
        let Some(running) = solutions.as_mut() else { return Ok(None) };
        let next = py.detach(|| {
            running.budget().check().err().filter(|stop| *stop == harrop::Stop::Cancelled).map_or_else(
                || running.next().map(|answer| answer.map(|answer| (running.program().show(&answer), answer))),
                |reason| Some(Err(harrop::Error::Stopped { reason, message: "interrupted".to_owned() })),
            )
        });
        if !matches!(next, Some(Ok(_))) {
            (*solutions, _) = (None, self.take_budget());
        }
        let Some((text, answer)) = next.transpose().map_err(|error| self.signal.raised(py, error))? else {
            return Ok(None);
        };
        let writer = Writer::new(py, &answer)?;
        Ok(Some((writer.terms(answer.values())?, writer.formulas(answer.constraints())?, text)))
    }

    fn cancel(&self) {
        self.take_budget().iter().for_each(Budget::cancel);
    }
}

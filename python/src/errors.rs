//! The library's errors as the exceptions of `harrop/errors.py`.

use harrop::{Error, Stop};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

pub fn raised(py: Python<'_>, error: Error) -> PyErr {
    let exception = py.import("harrop.errors").and_then(|errors| match &error {
        Error::Invalid(report) => {
            let place = report.place().map(|place| (place.file.to_string(), place.line, place.column));
            errors.getattr("ProgramError")?.call1((report.message(), place, report.to_string()))
        }
        Error::Stopped { reason: Stop::Timeout, message } => errors.getattr("OutOfTime")?.call1((message,)),
        Error::Stopped { reason: Stop::Memory, message } => errors.getattr("OutOfMemory")?.call1((message,)),
        Error::Stopped { message, .. } => errors.getattr("Cancelled")?.call1((message,)),
        Error::Halted(status) => errors.getattr("Halted")?.call1((status,)),
        _ => errors.getattr("HarropError")?.call1((error.to_string(),)),
    });
    exception.map_or_else(|failure| failure, PyErr::from_value)
}

/// Says which row a value that has no term stands in.
pub fn in_row(py: Python<'_>, error: PyErr, number: usize) -> PyErr {
    let message = format!("row {number}: {}", error.value(py));
    if error.is_instance_of::<PyTypeError>(py) {
        PyTypeError::new_err(message)
    } else if error.is_instance_of::<PyValueError>(py) {
        PyValueError::new_err(message)
    } else {
        error
    }
}

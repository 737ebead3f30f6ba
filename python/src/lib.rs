//! `harrop._engine`: the thin native layer under the Python package. `harrop/_engine.pyi` describes it.

mod errors;
mod search;
mod values;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use harrop::{Budget, CsvOptions, Dialect, Error, Program, Session};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use search::Search;
use values::Reader;

#[pymodule]
fn _engine(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(decode, module)?)?;
    module.add_class::<Engine>()?;
    module.add_class::<Search>()
}

#[pyfunction]
fn decode(content: &[u8]) -> String {
    harrop::syntax::decode(content)
}

/// An immutable program. Each way of adding to it gives a new one, and the warnings.
#[pyclass(frozen, module = "harrop._engine")]
struct Engine(Program);

#[pymethods]
impl Engine {
    #[new]
    fn new() -> Engine {
        Engine(Session::new().program())
    }

    fn with_text(&self, py: Python<'_>, name: &str, text: &str, prolog: bool) -> PyResult<(Engine, String)> {
        self.extended(py, |session| {
            session.load_text(name, text, if prolog { Dialect::Prolog } else { Dialect::Harrop })
        })
    }

    fn with_facts(
        &self,
        py: Python<'_>,
        name: &str,
        arity: usize,
        rows: Vec<Bound<'_, PyAny>>,
    ) -> PyResult<(Engine, String)> {
        let (mut reader, mut session) = (Reader::new(py, self.0.dialect())?, self.0.session());
        session.declare(name, arity).map_err(|error| errors::raised(py, error))?;
        for (number, row) in rows.iter().enumerate() {
            let terms = reader.row(row).map_err(|error| errors::in_row(py, error, number + 1))?;
            session.add_fact(name, terms).map_err(|error| errors::raised(py, error))?;
            py.check_signals()?;
        }
        Ok((Engine(session.program()), String::new()))
    }

    fn with_csv(
        &self,
        py: Python<'_>,
        name: &str,
        path: PathBuf,
        content: &[u8],
        settings: Vec<(String, String)>,
    ) -> PyResult<(Engine, String)> {
        let mut options = CsvOptions::default();
        settings.iter().try_for_each(|(key, value)| options.set(key, value)).map_err(PyValueError::new_err)?;
        self.extended(py, |session| session.load_csv(name, Path::new(&path), content.to_vec(), &options).map(drop))
    }

    fn search(
        &self,
        py: Python<'_>,
        goal: &str,
        parameters: (Vec<String>, Bound<'_, PyAny>),
        fair: Option<bool>,
        limits: (Option<f64>, Option<usize>),
    ) -> PyResult<Search> {
        let timeout = limits.0.filter(|seconds| *seconds != f64::INFINITY).map(Duration::try_from_secs_f64).transpose();
        let timeout = timeout.map_err(|_| PyValueError::new_err("the timeout is a number of seconds, 0 or more"))?;
        let signal = Signal::default();
        let mut question = self.0.query(goal).budget(signal.budget(timeout, limits.1)).output(Stdout(signal.clone()));
        for (name, value) in parameters.0.iter().zip(Reader::new(py, self.0.dialect())?.row(&parameters.1)?) {
            question = question.bind(name, value);
        }
        if let Some(fair) = fair {
            question = question.search(if fair { harrop::Search::Fair } else { harrop::Search::DepthFirst });
        }
        let solutions = py.detach(|| question.run()).map_err(|error| signal.raised(py, error))?;
        Ok(Search::new(solutions, signal))
    }
}

impl Engine {
    fn extended(
        &self,
        py: Python<'_>,
        add: impl FnOnce(&mut Session) -> Result<(), Error> + Send,
    ) -> PyResult<(Engine, String)> {
        let signal = Signal::default();
        let extended = py.detach(|| {
            let mut session = self.0.session();
            session.set_loading_budget(signal.budget(None, None));
            session.set_output(Stdout(signal.clone()));
            add(&mut session)?;
            Ok((Engine(session.program()), session.take_warnings().to_string()))
        });
        extended.map_err(|error| signal.raised(py, error))
    }
}

/// The exception, such as `KeyboardInterrupt`, that Python raised while the engine was at work.
#[derive(Clone, Default)]
struct Signal(Arc<Mutex<Option<PyErr>>>);

impl Signal {
    /// A budget under which Python's signal handlers run now and then, and that ends if one of them raises.
    fn budget(&self, timeout: Option<Duration>, max_memory: Option<usize>) -> Budget {
        let signal = self.clone();
        Budget::with_interrupt(timeout, max_memory, move || !signal.call(|py| py.check_signals()))
    }

    /// Runs Python code, and says whether it went through. It does not if the interpreter is shutting down.
    fn call(&self, code: impl FnOnce(Python<'_>) -> PyResult<()>) -> bool {
        let keep = |error| *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(error);
        Python::try_attach(|py| code(py).map_err(keep).is_ok()).unwrap_or(false)
    }

    fn raised(&self, py: Python<'_>, error: Error) -> PyErr {
        let own = self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
        own.unwrap_or_else(|| errors::raised(py, error))
    }
}

/// Whatever `sys.stdout` is at the time, so that notebooks and tests see what a program prints.
struct Stdout(Signal);

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        let is_written = self.0.call(|py| {
            let stdout = py.import("sys")?.getattr("stdout")?;
            if stdout.is_none() {
                Ok(())
            } else {
                stdout.call_method1("write", (String::from_utf8_lossy(bytes),)).map(drop)
            }
        });
        if is_written { Ok(bytes.len()) } else { Err(std::io::Error::other("sys.stdout raised an exception")) }
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

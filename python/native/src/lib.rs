//! `shotbook._native`: the client library inside Python. `python/shotbook/_native.pyi` lists what it
//! offers. It is private to the package, which gives Python's objects their meaning.

mod buffer;
mod shots;
mod template;
mod work;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::time::Duration;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use shotbook_bus::FaultKind;
use shotbook_client::{Error, SettingSources, Settings};

/// How long an interrupted command may take to cancel its runs and clear up.
const TIME_TO_CANCEL: Duration = Duration::from_secs(10);

type Variables = BTreeMap<String, String>;

pyo3::create_exception!(_native, Refusal, PyException, "The command's exit status, and its text.");

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    let python: Option<OsString> = module.py().import("sys")?.getattr("executable")?.extract()?;
    python.into_iter().for_each(shotbook_experiment::read_qpy_with);
    module.add("Refusal", module.py().get_type::<Refusal>())?;
    module.add_class::<buffer::Buffer>()?;
    module.add_class::<shots::Shots>()?;
    module.add_class::<template::Template>()?;
    module.add_function(wrap_pyfunction!(buffer::multiples, module)?)?;
    module.add_function(wrap_pyfunction!(shots::stored_shots, module)?)?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(launch, module)?)
}

/// The `shotbook` command, as the whole work of this process.
#[pyfunction]
fn launch(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| shotbook::main_with(arguments))
}

/// A command's exit status, its results and its remarks; or None if it needs a process of its own.
#[pyfunction]
fn command(
    py: Python,
    arguments: Vec<String>,
    variables: Variables,
) -> PyResult<Option<(u8, String, String)>> {
    let printed = work::interruptibly(py, TIME_TO_CANCEL, move |interrupt| {
        Ok(shotbook::run_embedded(&arguments, variables, interrupt))
    })?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ok(printed.map(|it| (it.status, text(&it.results), text(&it.remarks))))
}

fn settings(variables: Variables) -> Result<Settings, Error> {
    let mut sources = SettingSources::default();
    sources.variables = Some(variables);
    Ok(Settings::load(&sources)?)
}

fn refusal(error: Error) -> PyErr {
    let is_bad_input = matches!(error.kind(), FaultKind::BadInput | FaultKind::NotFound);
    Refusal::new_err((if is_bad_input { 2 } else { 1 }, error.to_string()))
}

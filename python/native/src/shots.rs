//! Shots on their way to arrays and tables.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use shotbook_client::{Error, FrontEnd, Session, data_folder_of, resolve_dataset};
use shotbook_shadows::ShotBlock;

use crate::buffer::Buffer;
use crate::{Variables, settings, work};

/// Shots as bit planes, which are unpacked when they are asked for.
#[pyclass(frozen, module = "shotbook._native")]
pub(crate) struct Shots(pub(crate) ShotBlock);

#[pymethods]
impl Shots {
    fn __len__(&self) -> usize {
        self.0.len()
    }

    #[getter]
    fn num_qubits(&self) -> usize {
        self.0.num_qubits()
    }

    /// The width of each classical register, in the order of declaration.
    #[getter]
    fn register_widths(&self) -> Vec<u32> {
        self.0.registers().widths().into()
    }

    /// The bases and the outcomes in ASCII, with a row for each shot and qubit 0 first.
    fn rows(&self, py: Python) -> (Buffer, Buffer) {
        let (bases, outcomes) = py.detach(|| self.0.to_text());
        (Buffer(bases), Buffer(outcomes))
    }

    /// The registers in ASCII, with a row for each shot that is keyed as in Qiskit.
    fn registers(&self) -> Buffer {
        Buffer(self.0.registers().text().into())
    }
}

#[derive(Default)]
struct Notes(Mutex<Vec<String>>);

impl FrontEnd for Notes {
    fn note(&self, text: &str) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(text.into());
    }
}

/// A dataset's shots and the notes on them: all, or else those that `export` would write.
#[pyfunction]
pub(crate) fn stored_shots(
    py: Python,
    dataset: PathBuf,
    variables: Variables,
    as_exported: bool,
) -> PyResult<(Shots, Vec<String>)> {
    work::interruptibly(py, Duration::ZERO, move |interrupt| {
        let (mut settings, notes) = (settings(variables)?, Arc::new(Notes::default()));
        settings.data_dir = data_folder_of(&dataset).unwrap_or(settings.data_dir);
        let dataset = resolve_dataset(&dataset)?;
        let read = async {
            let session = Session::open(settings, notes.clone()).await?;
            let reading = match as_exported {
                true => session.client().shots_as_exported(dataset),
                false => session.client().all_shots(dataset),
            };
            let shots = interrupt.run_until_cancelled(reading).await;
            session.close().await;
            shots.unwrap_or_else(|| Err(Error::failed("reading was cancelled")))
        };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let shots = runtime.map_err(Error::failed)?.block_on(read)?;
        let notes = notes.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        Ok((Shots(shots), notes))
    })
}

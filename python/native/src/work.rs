//! Work that leaves Python free: other threads go on, and Ctrl-C is heard.

use std::num::NonZeroUsize;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use shotbook_client::Error;
use tokio_util::sync::CancellationToken;

use crate::refusal;

const BETWEEN_LOOKS_FOR_SIGNALS: Duration = Duration::from_millis(50);
/// That of a main thread, which is what the limits on nesting in users' files allow for.
const STACK_BYTES: usize = 8 << 20;

/// Does `work` on a thread of its own, without the GIL.
///
/// If a signal's handler raises, the work is told so and has `time_to_cancel` to end. After that the
/// exception goes on, and the work is left to finish the step that it cannot break off.
pub(crate) fn interruptibly<T: Send + 'static>(
    py: Python,
    time_to_cancel: Duration,
    work: impl FnOnce(CancellationToken) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let (interrupt, (sender, mut receiver)) = (CancellationToken::new(), mpsc::sync_channel(1));
    let told = interrupt.clone();
    let thread = std::thread::Builder::new().name("shotbook".into()).stack_size(STACK_BYTES);
    thread.spawn(move || sender.send(work(told)).is_ok())?;
    let mut wait = |time| {
        let receiver = &mut receiver;
        py.detach(move || receiver.recv_timeout(time))
    };
    loop {
        match wait(BETWEEN_LOOKS_FOR_SIGNALS) {
            Ok(result) => return result.map_err(refusal),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(refusal(Error::failed("Shotbook has a bug: see the panic above")));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(exception) = py.check_signals() {
            interrupt.cancel();
            wait(time_to_cancel).ok();
            return Err(exception);
        }
    }
}

/// So many threads for computation, or one for each core. They are kept for the next call.
pub(crate) fn pool(threads: Option<NonZeroUsize>) -> Result<Arc<ThreadPool>, Error> {
    struct Kept {
        /// The child of a fork has the pool, but not its threads.
        process: u32,
        threads: Option<NonZeroUsize>,
        pool: Arc<ThreadPool>,
    }
    static POOLS: Mutex<Vec<Kept>> = Mutex::new(Vec::new());

    let (mut pools, process) =
        (POOLS.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
    if let Some(kept) = pools.iter().find(|it| (it.process, it.threads) == (process, threads)) {
        return Ok(kept.pool.clone());
    }
    let pool = ThreadPoolBuilder::new().num_threads(threads.map_or(0, NonZeroUsize::get));
    let pool = pool.stack_size(STACK_BYTES).build();
    let pool =
        Arc::new(pool.map_err(|error| Error::failed(format!("cannot start threads: {error}")))?);
    pools.push(Kept { process, threads, pool: pool.clone() });
    Ok(pool)
}

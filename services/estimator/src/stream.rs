//! One pass over a shot file.

use futures::{StreamExt, TryStreamExt};
use shotbook_bus::{Endpoint, Fault, FaultKind, blocking};
use shotbook_dataset::ContentDigest;
use shotbook_proto::registry::{OpenedShots, ReadShots};
use shotbook_shadows::{Estimate, Estimator, Observable, ReadoutCalibration, Tally};

/// How many groups are on their way from the registry while one is counted.
const READ_AHEAD: usize = 2;

pub(crate) async fn estimate(
    bus: &Endpoint,
    shots: &OpenedShots,
    observables: Vec<Observable>,
    estimator: Estimator,
    calibration: Option<ReadoutCalibration>,
) -> Result<Vec<Estimate>, Fault> {
    let (total, width) = (shots.file.shots, shots.file.num_qubits);
    if let Some(wrong) = observables.iter().find(|o| o.pauli.num_qubits() != width) {
        let qubits = wrong.pauli.num_qubits();
        let cause = format!("{:?} is for {qubits} qubits, but the shots have {width}", wrong.label);
        return Err(FaultKind::BadInput.because(cause));
    }
    let tally = blocking(move || {
        Tally::new(&observables, estimator, calibration.as_ref(), total)
            .map_err(|error| FaultKind::BadInput.because(&error).with_help(error.help()))
    })
    .await?;

    let read = |group| {
        let call = ReadShots { source: shots.source.clone(), group };
        async move { bus.call(&call).await }
    };
    let (tally, content) = futures::stream::iter(0..shots.groups)
        .map(read)
        .buffered(READ_AHEAD)
        .try_fold((tally, ContentDigest::default()), |(mut tally, mut content), block| {
            blocking(move || {
                content.add(&block);
                tally.try_add(&block).map_err(|error| FaultKind::Damaged.because(error))?;
                Ok((tally, content))
            })
        })
        .await?;

    let (found, recorded) = (content.finish(), shots.file.digest);
    if found != recorded {
        let path = &shots.file.path;
        let cause = format!("the shots in {path} have digest {found}, but {recorded} was recorded");
        return Err(FaultKind::Damaged.because(cause).with_help("restore the file from a backup"));
    }
    blocking(move || Ok(tally.finish())).await
}

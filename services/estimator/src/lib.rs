//! Turns stored shots into estimates, and checks stored datasets.
//!
//! Shots stream through a group at a time, so memory does not grow with their number. They are
//! hashed on the way, and no number leaves unless that hash is the recorded digest.

mod analysis;
mod answers;
mod expectations;
mod fidelity;
mod passes;
mod stream;
mod study;
mod verify;

use futures::future::BoxFuture;
use shotbook_bus::{Endpoint, Fault};
use shotbook_proto::estimator::{
    CountShots, EstimateEntropies, EstimateFidelity, EstimateShots, Verify,
};
use shotbook_proto::registry::OpenShots;

pub use passes::estimate_in_memory;

/// More than one, so that a large dataset does not hold up a small one.
const SLOTS: usize = 4;

/// Starts an estimator.
pub fn start(endpoint: &Endpoint) -> BoxFuture<'_, Result<(), Fault>> {
    Box::pin(serve(endpoint))
}

async fn serve(endpoint: &Endpoint) -> Result<(), Fault> {
    let bus = endpoint.clone();
    let estimate = move |call: EstimateShots| {
        let bus = bus.clone();
        async move {
            let shots = bus.call(&OpenShots { source: call.source.clone() }).await?;
            answers::estimate(&bus, &shots, call).await
        }
    };
    endpoint.serve(SLOTS, estimate).await?;
    let bus = endpoint.clone();
    let entropies = move |EstimateEntropies { dataset, subsystems, calibration, .. }| {
        let bus = bus.clone();
        async move {
            answers::entropies(&bus, &stream::open(&bus, dataset).await?, subsystems, calibration)
                .await
        }
    };
    endpoint.serve(SLOTS, entropies).await?;
    let bus = endpoint.clone();
    let fidelity = move |EstimateFidelity { dataset, target, calibration, fit, .. }| {
        let bus = bus.clone();
        async move {
            fidelity::estimate(&bus, &stream::open(&bus, dataset).await?, target, calibration, fit)
                .await
        }
    };
    endpoint.serve(SLOTS, fidelity).await?;
    let bus = endpoint.clone();
    let count = move |CountShots { dataset }| {
        let bus = bus.clone();
        async move { stream::count(&bus, &stream::open(&bus, dataset).await?).await }
    };
    endpoint.serve(SLOTS, count).await?;
    let bus = endpoint.clone();
    endpoint.serve(SLOTS, move |call| analysis::analyse(bus.clone(), call)).await?;
    let bus = endpoint.clone();
    endpoint.serve(SLOTS, move |call| analysis::trace(bus.clone(), call)).await?;
    let bus = endpoint.clone();
    endpoint.serve(SLOTS, move |call| study::trace(bus.clone(), call)).await?;
    let bus = endpoint.clone();
    endpoint.serve(SLOTS, move |Verify { dataset }| verify::verify(bus.clone(), dataset)).await
}

//! Measures readout error, and reuses the result until it expires.

use chrono::Utc;
use futures::future::BoxFuture;
use shotbook_bus::{Endpoint, Fault, FaultKind, blocking};
use shotbook_manifest::{Calibration, CalibrationUse};
use shotbook_plan::Plan;
use shotbook_proto::calibrator::{Calibrate, CalibrationPolicy};
use shotbook_proto::registry::{FindCalibration, StoreCalibration};
use shotbook_shadows::{ReadoutCalibration, ShotBlock};

/// Starts a calibrator. It takes one call at a time, so that runs which could share a calibration do.
pub fn start(endpoint: &Endpoint) -> BoxFuture<'_, Result<(), Fault>> {
    // An `async fn` would be compiled in the crate that polls it, and the whole service with it.
    Box::pin(async move {
        let bus = endpoint.clone();
        endpoint.serve(1, move |call| calibrate(bus.clone(), call)).await
    })
}

async fn calibrate(bus: Endpoint, call: Calibrate) -> Result<CalibrationUse, Fault> {
    let Calibrate { run_id, plan, policy, measured: on_device, .. } = call;
    let key = Calibration::key_for(&plan).map_err(|error| FaultKind::Failed.because(error))?;
    match bus.call(&FindCalibration { key }).await? {
        // This very call was answered before.
        Some(measured) if measured.run_id == run_id => {
            return Ok(CalibrationUse { reused: false, measured });
        }
        // Which of a device's qubits a run gets depends on its circuit.
        Some(measured) if plan.device().is_none() && will_do(&measured, policy) => {
            return Ok(CalibrationUse { reused: true, measured });
        }
        _ => {}
    }
    let measured = blocking(move || {
        Calibration::new(&plan, run_id, measure(&plan, on_device)?)
            .map_err(|e| FaultKind::Failed.because(e))
    })
    .await?;
    bus.call(&StoreCalibration { calibration: measured.clone() }).await?;
    Ok(CalibrationUse { reused: false, measured })
}

fn will_do(calibration: &Calibration, policy: CalibrationPolicy) -> bool {
    // Another machine's clock may be ahead, which must not get past a maximum age of zero.
    let age_hours = (Utc::now() - calibration.created_at).as_seconds_f64().abs() / 3600.0;
    !policy.force_new && age_hours < policy.max_age_hours
}

fn measure(plan: &Plan, on_device: Vec<ShotBlock>) -> Result<ReadoutCalibration, Fault> {
    if plan.mitigation.is_none() {
        return Err(FaultKind::BadInput.because("a plan of variant v0 has no calibration"));
    }
    let blocks = match plan.device() {
        Some(_) => on_device,
        None => plan.calibration_shots().map_err(|error| FaultKind::BadInput.because(error))?,
    };
    plan.calibration_from(&blocks)
        .map_err(|error| FaultKind::Failed.because(&error).with_help(error.help()))
}

//! Reading a version's small files whole.

use shotbook_bus::{Endpoint, Fault, FaultKind};
use shotbook_manifest::{DatasetRef, VersionName};
use shotbook_names::Digest;
use shotbook_plan::{InitialState, Plan};
use shotbook_proto::transfer::ReadFile;

/// A manifest's plan with its initial state, of which the manifest has only the hash.
pub(crate) async fn with_amplitudes(
    bus: &Endpoint,
    dataset: VersionName,
    mut plan: Plan,
) -> Result<Plan, Fault> {
    if let Some(state) = &mut plan.initial_state {
        let npy = whole_file(bus, dataset, state.sha256()).await?;
        *state = InitialState::from_npy(&npy).map_err(|error| FaultKind::Damaged.because(error))?;
    }
    Ok(plan)
}

pub(crate) async fn whole_file(
    bus: &Endpoint,
    dataset: VersionName,
    sha256: Digest,
) -> Result<Vec<u8>, Fault> {
    let (dataset, mut bytes) = (DatasetRef::Version(dataset), Vec::new());
    loop {
        let piece = bus
            .call(&ReadFile { dataset: dataset.clone(), sha256, offset: bytes.len() as u64 })
            .await?;
        bytes.extend_from_slice(&piece.bytes);
        if piece.bytes.is_empty() || bytes.len() as u64 >= piece.total {
            return Ok(bytes);
        }
    }
}

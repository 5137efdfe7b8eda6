//! New estimates from stored shots, with the options and the defaults of `shotbook estimate`.

use std::collections::BTreeMap;

use axum::extract::{Path, Query, State};
use schemars::JsonSchema;
use serde::Serialize;
use shotbook_client::{Client, Error, EstimateRequest, Estimation};
use shotbook_manifest::DatasetRef;
use shotbook_names::{Digest, quoted};
use shotbook_shadows::{Estimate, Estimator};

use super::{Answer, Pairs, answer, dataset};
use crate::error::Refusal;

const MAX_OBSERVABLES: usize = 100;

/// The keys of the query string.
pub(super) const KEYS: &[&str] =
    &["observable", "estimator", "mitigation", "simultaneous", "pauli_order", "fit"];

/// The answer to a question about stored shots.
#[derive(Serialize, JsonSchema)]
pub(super) struct Estimates {
    /// The version that was asked.
    dataset: DatasetRef,
    /// The digest of its shots.
    digest: Digest,
    /// How the estimates were made.
    estimator: Estimator,
    /// Whether readout error is corrected.
    mitigated: bool,
    /// Whether the intervals hold together.
    simultaneous: bool,
    /// In the order asked for.
    estimates: Vec<Estimate>,
    /// For a study, the answer at each point. It has no estimates of its own.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    points: Vec<Point>,
}

/// The answer at one point of a study.
#[derive(Serialize, JsonSchema)]
struct Point {
    /// Its version.
    dataset: DatasetRef,
    /// Its parameters.
    parameters: BTreeMap<String, f64>,
    /// What describes it and sets nothing, such as `step` and `loss`.
    cells: BTreeMap<String, String>,
    /// In the order asked for.
    estimates: Vec<Estimate>,
}

pub(super) async fn estimates(
    State(client): State<Client>,
    Path(name): Path<String>,
    Query(pairs): Pairs,
) -> Answer {
    let Estimation {
        dataset, digest, estimator, mitigated, simultaneous, estimates, points, ..
    } = client.estimate(dataset(&name)?, &request(pairs)?).await?;
    let points = points.into_iter().map(|it| Point {
        dataset: it.found.dataset,
        parameters: it.parameters,
        cells: it.cells,
        estimates: it.found.estimates,
    });
    let points = points.collect();
    answer(&Estimates { dataset, digest, estimator, mitigated, simultaneous, estimates, points })
}

/// No option that names a file is offered, since the client would open it on this machine.
fn request(pairs: Vec<(String, String)>) -> Result<EstimateRequest, Refusal> {
    let mut request = EstimateRequest::default();
    for (key, value) in pairs {
        let switch = || {
            let cause = || format!("`{key}` cannot be {}; write true or false", quoted(&value));
            value.to_lowercase().parse::<bool>().map_err(|_| Refusal::bad(cause()))
        };
        match key.as_str() {
            "observable" => request.observables.paulis.push(value),
            "estimator" => request.estimator = value.parse().map_err(Refusal::bad)?,
            "fit" => {
                request.fit = Some(
                    serde_json::from_value(value.to_lowercase().into()).map_err(Refusal::bad)?,
                )
            }
            "mitigation" => request.no_mitigation = !switch()?,
            "simultaneous" => request.simultaneous = switch()?,
            "pauli_order" => {
                request.observables.pauli_order = Some(value.parse().map_err(Error::Input)?)
            }
            _ => {}
        }
    }
    if request.observables.paulis.len() > MAX_OBSERVABLES {
        return Err(Refusal::bad(format!("one request has at most {MAX_OBSERVABLES} observables")));
    }
    Ok(request)
}

//! What a report shows beyond the manifest.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use shotbook_shadows::Estimate;

use crate::Manifest;

/// More of what a dataset's shots and plan say. A part that does not apply is empty.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Analysis {
    /// For each of the manifest's estimates, the value without noise, if that is cheap to compute.
    pub exact: Vec<f64>,
    /// The same estimates without readout correction, if they have any.
    pub raw: Vec<Estimate>,
    /// The first few estimates and the energy, from the first so many shots.
    pub convergence: Vec<(u64, Vec<Estimate>)>,
    /// The commonest values of the classical registers, the commonest first.
    pub counts: Vec<(String, u64)>,
}

/// The points of a study.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Curve {
    /// The values that each sets, and its leading estimates.
    pub points: Vec<(BTreeMap<String, f64>, Vec<Estimate>)>,
    /// Whether there are more.
    pub is_cut: bool,
    /// The names of the values, in their author's order.
    #[serde(default)]
    pub parameters: Vec<String>,
    /// For each point and each of its estimates here, the value without noise, if that is known.
    #[serde(default)]
    pub exact: Vec<Vec<Option<f64>>>,
    /// For an optimisation, one for each point.
    #[serde(default)]
    pub steps: Vec<Step>,
    /// How many points are left out, since the caller may not see them.
    #[serde(default)]
    pub hidden: usize,
    /// The last point, whose circuit and noise stand for all. The first often has none to speak of.
    #[serde(default)]
    pub last: Option<Box<Manifest>>,
}

/// Where an optimiser stood at a point.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Step {
    /// Its own count, or else the point's place.
    pub number: f64,
    /// The value that it minimises, if it has told.
    pub loss: Option<f64>,
}

impl Analysis {
    /// The places of at most `most` of these estimates, the energy first.
    pub fn leading(estimates: &[Estimate], most: usize) -> Vec<usize> {
        let mut places = Vec::from_iter(0..estimates.len());
        places.sort_by_key(|&place| estimates[place].terms.is_none());
        places.truncate(most);
        places
    }
}

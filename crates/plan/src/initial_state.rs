//! The amplitudes from which a circuit starts, named by the hash of their canonical file.

use std::fmt;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use shotbook_names::Digest;
use shotbook_sim::Amplitudes;

use crate::{PlanError, npy};

/// A state vector, in which bit k of the index is qubit k.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct InitialState {
    /// The hash of `npy`.
    sha256: Digest,
    /// A NumPy file. Manifests leave it out, and the registry keeps it under its hash.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<Vec<u8>>")]
    npy: Option<Arc<ByteBuf>>,
    /// Known once `npy` has been checked and made canonical.
    #[serde(skip)]
    num_qubits: Option<usize>,
}

impl InitialState {
    /// Reads a NumPy file that holds a vector of norm 1.
    pub fn from_npy(bytes: &[u8]) -> Result<Self, PlanError> {
        let values = npy::read(bytes)?;
        let num_qubits = values.len().trailing_zeros() as usize;
        // The values are kept as they were given. Scaling them to norm 1 here would move them by a
        // rounding each time, and the hash with them.
        let canonical = npy::write(&values);
        Amplitudes::new(values)?;
        Ok(Self {
            sha256: Digest::of(&canonical),
            npy: Some(Arc::new(canonical.into())),
            num_qubits: Some(num_qubits),
        })
    }

    /// The hash of the canonical file: NumPy's format 1.0, with little-endian `complex128`.
    pub fn sha256(&self) -> Digest {
        self.sha256
    }

    /// The canonical file, unless this is only its hash. In a plan that was received, that holds
    /// once the plan is settled.
    pub fn npy(&self) -> Option<&[u8]> {
        self.npy.as_ref().map(|bytes| bytes.as_slice())
    }

    /// The state with its bytes checked and canonical, and its width.
    pub fn settled(&self) -> Result<(Self, usize), PlanError> {
        match self.num_qubits {
            Some(num_qubits) => Ok((self.clone(), num_qubits)),
            None => Self::from_npy(self.checked_npy()?)?.settled(),
        }
    }

    /// The state itself, unless this is only its hash.
    pub fn amplitudes(&self) -> Result<Amplitudes, PlanError> {
        Ok(Amplitudes::new(npy::read(self.checked_npy()?)?)?)
    }

    pub(crate) fn without_amplitudes(&self) -> Self {
        Self { sha256: self.sha256, npy: None, num_qubits: None }
    }

    fn checked_npy(&self) -> Result<&[u8], PlanError> {
        let bytes = self.npy().ok_or(PlanError::NoAmplitudes(self.sha256))?;
        if self.num_qubits.is_none() && Digest::of(bytes) != self.sha256 {
            return Err(PlanError::StateHash(self.sha256));
        }
        Ok(bytes)
    }
}

impl PartialEq for InitialState {
    fn eq(&self, other: &Self) -> bool {
        (self.sha256, &self.npy) == (other.sha256, &other.npy)
    }
}

impl fmt::Debug for InitialState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("InitialState")
            .field("sha256", &self.sha256)
            .field("bytes", &self.npy().map(<[u8]>::len))
            .finish()
    }
}

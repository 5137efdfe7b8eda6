//! SSH signatures, and a Merkle log with signed checkpoints. It touches no files.

mod log;
mod merkle;
mod signature;

pub use log::{Checkpoint, Log, LogError, Proof, Tip};
pub use signature::{PublicKey, SignatureError, Signed, SigningKey, Statement};

//! The public items of `shotbook-audit` in release 1. Frozen: mend the crate, not this file.

use crate::{Mine, is};
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;
use shotbook_audit::{Checkpoint, Log, LogError, Proof, PublicKey, SignatureError, Signed, SigningKey, Statement, Tip};
use shotbook_experiment::Digest;
use std::fmt::{Debug, Display};
use std::str::FromStr;

const _: () = {
    fn _traits() where Checkpoint: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Serialize + DeserializeOwned + Statement {}
    fn _fields(it: &Checkpoint) { is::<usize>(&it.size); is::<Digest>(&it.root); }
};

const _: () = {
    fn _traits() where Log: Send + Sync + Clone + Debug + Default {}
    fn read<'it>(it: &'it mut Log, b: &[u8]) -> Result<&'it str, LogError> { Log::read(it, b) }
    fn signer(it: &Log) -> Result<Option<PublicKey>, LogError> { Log::signer(it) }
    fn tip(it: &Log) -> Tip { Log::tip(it) }
    fn checkpoint(it: &Log) -> Option<&Signed> { Log::checkpoint(it) }
    fn extends(it: &Log, b: Checkpoint, c: &PublicKey) -> Result<(), LogError> { Log::extends(it, b, c) }
    fn prove(it: &Log, b: usize) -> Option<Proof> { Log::prove(it, b) }
};

const _: () = {
    fn _traits() where LogError: Send + Sync + Clone + Debug + PartialEq + Eq + std::error::Error + Display {}
    fn _variants(it: &LogError) { match it {
        LogError::Unreadable(a) => is::<usize>(a),
        LogError::Moved { line, written } => { is::<usize>(line); is::<usize>(written) }
        LogError::Edited(a) => is::<usize>(a),
        LogError::Unsigned(a) => is::<usize>(a),
        LogError::CutOff { found, kept } => { is::<usize>(found); is::<usize>(kept) }
        LogError::Rewritten(a) => is::<usize>(a),
        LogError::NotIncluded => {}
        _ => {}
    } }
};

const _: () = {
    fn _traits() where Proof: Send + Sync + Clone + Debug + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Proof) { is::<String>(&it.entry); is::<usize>(&it.index); is::<Vec<Digest>>(&it.path); is::<Signed>(&it.checkpoint); }
    fn verify(it: &Proof) -> Result<PublicKey, LogError> { Proof::verify(it) }
};

const _: () = {
    fn _traits() where Tip: Send + Sync + Clone + Debug + Default + Serialize + DeserializeOwned {}
    fn _fields(it: &Tip) { is::<usize>(&it.size); }
    fn append(it: &mut Tip, b: &impl Serialize, c: &SigningKey) -> serde_json::Result<String> { Tip::append(it, b, c) }
    fn is_of(it: &Tip, b: &[u8], c: &PublicKey) -> bool { Tip::is_of(it, b, c) }
};

const _: () = {
    fn _traits() where PublicKey: Send + Sync + Clone + Debug + PartialEq + Eq + FromStr<Err = SignatureError> + Display {}
    fn to_openssh(it: &PublicKey) -> String { PublicKey::to_openssh(it) }
};

const _: () = {
    fn _traits() where SignatureError: Send + Sync + Clone + Debug + PartialEq + Eq + std::error::Error + Display {}
    fn _variants(it: &SignatureError) { match it {
        SignatureError::NotAKey(a) => is::<&'static str>(a),
        SignatureError::Algorithm => {}
        SignatureError::Locked => {}
        SignatureError::Passphrase => {}
        SignatureError::Forged => {}
        SignatureError::Unreadable(a) => is::<String>(a),
        _ => {}
    } }
};

const _: () = {
    fn _traits() where Signed: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + JsonSchema {}
    fn _fields(it: &Signed) { is::<String>(&it.statement); is::<String>(&it.signature); let Signed { statement: _, signature: _ } = it; }
    fn open<S: Statement>(it: &Signed) -> Result<(S, PublicKey), SignatureError> { Signed::open::<S>(it) }
    fn signer(it: &Signed, b: &str) -> Result<PublicKey, SignatureError> { Signed::signer(it, b) }
    fn unverified<S: Statement>(it: &Signed) -> Result<S, SignatureError> { Signed::unverified::<S>(it) }
};

const _: () = {
    fn _traits() where SigningKey: Send + Sync {}
    fn generate() -> SigningKey { SigningKey::generate() }
    fn read(a: &str, b: impl FnOnce() -> Option<String>) -> Result<SigningKey, SignatureError> { SigningKey::read(a, b) }
    fn to_openssh(it: &SigningKey) -> String { SigningKey::to_openssh(it) }
    fn public(it: &SigningKey) -> PublicKey { SigningKey::public(it) }
    fn sign<S: Statement>(it: &SigningKey, b: &S) -> Signed { SigningKey::sign::<S>(it, b) }
    fn sign_text(it: &SigningKey, b: &str, c: String) -> Signed { SigningKey::sign_text(it, b, c) }
};

const _: () = {
    fn namespace<It: Statement>() -> &'static str { It::NAMESPACE }
    impl Statement for Mine {
        const NAMESPACE: &'static str = "";
    }
};

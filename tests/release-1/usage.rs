//! A program as a user of release 1 would have written it. Frozen: mend the crates, not this file.

use std::fs::{self, File};
use std::num::NonZeroU64;
use std::sync::Arc;
use std::time::Duration;

use bytesize::ByteSize;
use serde::{Deserialize, Serialize};
use serde_json::json;
use shotbook_bus::{Call, Endpoint, FaultKind, LocalBus};
use shotbook_circuit::Builtin;
use shotbook_dataset::{ContentDigest, Manifest, ShotFile, ShotReader, ShotWriter};
use shotbook_experiment::{Backend, Limits, Mitigation, Plan, Scheme, Slug, Variant};
use shotbook_shadows::{Estimator, Observable, PauliString, ShotBlock, Tally};
use shotbook_sim::Engine;

const README_DIGEST: &str =
    "sha256:88519c21111139c04c9bfc0a9715d3fce3ebcdc510233d338e727816ec513443";

fn ghz() -> Plan {
    Plan::new(Builtin::Ghz.build(3, &Default::default()).unwrap(), 4096)
}

fn sample(plan: &Plan) -> ShotBlock {
    plan.prepare().unwrap().shadows(plan.seed(), 0..plan.shadow_size).unwrap()
}

#[test]
fn a_plan_is_changed_through_its_fields() {
    let mut plan = ghz();
    assert_eq!((plan.random_seed, plan.variant()), (Plan::DEFAULT_SEED, Variant::V0));
    assert!(matches!((&plan.scheme, &plan.backend), (Scheme::Uniform, Backend::Simulator)));

    let mut mitigation = Mitigation::default();
    (mitigation.twirled, mitigation.mem_shots) = (true, 100);
    plan.mitigation = Some(mitigation);
    plan.backend = Backend::Engine(Engine::DensityMatrix);
    plan.shots_per_setting = NonZeroU64::new(4).unwrap();
    plan.random_seed = 7;
    let plan = plan.settle(&Limits::new(ByteSize::gib(1))).unwrap();
    assert_eq!((plan.engine(), plan.variant()), (Engine::DensityMatrix, Variant::V1));
    assert!(plan.measurement().twirled && plan.mitigation.unwrap().twirled);
    assert_eq!(
        plan.digest().to_string(),
        "sha256:d189b6f188d42f5856830bdb208ae6fc2e37858717d17012024880812c6aac79"
    );

    let written = serde_json::to_value(&plan).unwrap();
    assert_eq!(written["mitigation"], json!({ "mem_shots": 100, "twirled": true }));
    assert_eq!(written["backend"], "density_matrix");
    assert_eq!(serde_json::from_value::<Plan>(written).unwrap(), plan);
}

#[test]
fn shots_of_a_ghz_state_give_its_stabilizers() {
    let text = shotbook_qasm::print(ghz().circuit.circuit().unwrap());
    let shots = sample(&Plan::new(shotbook_qasm::parse_str(&text).unwrap(), 4096));
    let observables = ["XXX", "XYY", "ZII"]
        .map(|label| Observable::new(label, PauliString::parse(label, 3).unwrap(), 1.0));
    let mut tally = Tally::new(&observables, Estimator::Matched, None, 4096).unwrap();
    tally.add(&shots);
    let estimates = tally.finish();
    assert_eq!((estimates[0].value, estimates[1].value), (Some(1.0), Some(-1.0)));
    assert!(estimates[2].ci[0] < 0.0 && 0.0 < estimates[2].ci[1]);
}

#[test]
fn a_shot_file_is_written_and_read() {
    let (folder, shots) = (tempfile::tempdir().unwrap(), sample(&ghz()));
    let (path, slug) = (folder.path().join("shots"), "cat".parse::<Slug>().unwrap());
    let mut writer = ShotWriter::new(File::create(&path).unwrap(), &shots).unwrap();
    writer.write(&shots).unwrap();
    let file = writer.finish(|sha256| ShotFile::path_for(&slug, sha256)).unwrap();
    assert_eq!((file.shots, file.num_qubits), (4096, 3));
    assert_eq!(file.digest.to_string(), README_DIGEST);

    let reader = ShotReader::open(&path, &file).unwrap();
    assert_eq!((reader.groups(), reader.read(0).unwrap()), (1, shots));
}

#[test]
fn a_stored_plan_gives_its_shots_again() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../golden/v1/data/manifests/a-plain@1.json");
    let manifest: Manifest = serde_json::from_slice(&fs::read(path).unwrap()).unwrap();
    let mut content = ContentDigest::default();
    content.add(&sample(manifest.plan.as_ref().unwrap()));
    assert_eq!(content.finish(), manifest.shot_data.digest);
}

#[derive(Serialize, Deserialize)]
struct Halve {
    number: u64,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Half(u64);

impl Call for Halve {
    const SUBJECT: &'static str = "example.halve";
    const SERVICE: &'static str = "example";
    type Reply = Half;
}

#[tokio::test]
async fn a_call_of_ones_own_is_served() {
    let patience = Duration::from_secs(10);
    let bus = Endpoint::new(Arc::new(LocalBus::new(patience)), patience);
    let halve = |Halve { number }| async move {
        match number % 2 {
            0 => Ok(Half(number / 2)),
            _ => Err(FaultKind::BadInput.because("it is odd")),
        }
    };
    bus.serve(1, halve).await.unwrap();
    assert_eq!(bus.call(&Halve { number: 42 }).await.unwrap(), Half(21));
    let fault = bus.call(&Halve { number: 7 }).await.unwrap_err();
    assert_eq!((fault.kind, &*fault.message), (FaultKind::BadInput, "it is odd"));
    bus.drain().await;
}

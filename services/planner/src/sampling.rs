//! Getting every shard of a run drawn.
//!
//! A run keeps only a few shards in the queue at a time, so runs take turns and the queue stays
//! short. Notices say which shards are done. When it goes quiet, the planner asks the registry,
//! which alone knows for sure.

use std::collections::BTreeSet;
use std::num::NonZeroU64;
use std::time::Duration;

use futures::StreamExt;
use shotbook_bus::{Fault, FaultKind, Job, QueueDepth, blocking};
use shotbook_manifest::{Id, ShotFile};
use shotbook_names::{Digest, Slug};
use shotbook_plan::Plan;
use shotbook_proto::planner::{RunState, Sharding, Stage, Task};
use shotbook_proto::registry::{OpenStaging, Seal, SealFolded, Sealed};
use shotbook_proto::simulator::{MAX_SHARD_BITS, QuickShard, Shard, ShardStaged};
use tokio::time::{Instant, timeout};

use crate::Planner;
use crate::state::{Charge, POLL};

/// Larger shards share more work, and smaller ones spread better and lose less when a worker dies.
const SHARD_SHOTS: std::ops::RangeInclusive<u64> = 4096..=65_536;

/// A run of one shard's size, with no gate noise and at most this width takes a fraction of a second.
const QUICK_QUBITS: usize = 12;

/// One shard for each worker to draw, and one for it to take next.
const SHARDS_PER_WORKER: usize = 2;

/// Progress is recorded no more often than this.
const REPORT_EVERY: Duration = Duration::from_millis(100);

/// Shards that have not come back after this are sent again, even if the queue is busy.
const OVERDUE: Duration = Duration::from_secs(900);

/// How often the registry may find shards missing before the run fails.
const ROUNDS: usize = 5;

/// Whether the shots are to become a dataset.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keep {
    Yes,
    No,
}

/// Draws all shots of a plan, and has the registry seal them into a file.
pub(crate) async fn draw(
    charge: &Charge,
    planner: &Planner,
    slug: &Slug,
    plan: &Plan,
    keep: Keep,
) -> Result<ShotFile, Fault> {
    let (shots, num_qubits) = (plan.stored_shots(), plan.num_qubits());
    let workers = planner.workforce.workers(&charge.bus).await?;
    let (bits, digest) = measure(plan.clone()).await?;
    let size = shard_size(shots, bits, planner.shard_size, workers);
    let quick =
        shots <= *SHARD_SHOTS.end() && num_qubits <= QUICK_QUBITS && plan.noise.gates().is_none();
    let start = |state: &mut RunState| {
        (state.stage, state.shots) = (Stage::Sampling, shots);
        state.sharding.get_or_insert(Sharding { size, dispatched: 0 });
    };
    let stage_ends = if plan.is_extended_to_a_precision() { plan.stage_ends() } else { Vec::new() };
    for round in 0..ROUNDS {
        let sharding =
            charge.advance(start).await?.sharding.unwrap_or(Sharding { size, dispatched: 0 });
        let ledger = Ledger { shots, sharding, out: BTreeSet::new(), lost: BTreeSet::new() };
        let stage_ends = &stage_ends;
        Sampler { charge, planner, plan: digest, stage_ends, quick, keep, ledger }
            .finish(round > 0)
            .await?;

        let store = |state: &mut RunState| (state.stage, state.drawn) = (Stage::Storing, shots);
        charge.advance(store).await?;
        let (run_id, slug, shard_size) = (charge.run, slug.clone(), sharding.size);
        let seal = Seal { run_id, slug, num_qubits, shots, shard_size };
        if let Sealed::File(file) = seal_as(charge, seal, plan.noise_factors()).await? {
            return Ok(file);
        }
    }
    let cause = "shards keep arriving damaged or going missing in the registry's staging folder";
    Err(FaultKind::Failed.because(cause).with_help("check the registry's disk and the workers"))
}

/// A registry from before extrapolation knows only the plain call.
pub(crate) async fn seal_as(
    charge: &Charge,
    seal: Seal,
    noise_factors: &[u32],
) -> Result<Sealed, Fault> {
    match noise_factors {
        [] => charge.bus.call(&seal).await,
        factors => charge.bus.call(&SealFolded::new(seal, factors.into())).await,
    }
}

pub(crate) fn expired() -> Fault {
    FaultKind::Failed.because("the run was not done within a week, and its request has expired")
}

/// The bits of one shot, and the plan's digest. Both can take a while for a long circuit.
async fn measure(plan: Plan) -> Result<(usize, Digest), Fault> {
    blocking(move || {
        let circuit = plan.circuit.circuit().map_err(|error| FaultKind::Failed.because(error))?;
        let outputs = circuit.registers().iter().filter(|register| register.is_output());
        let classical: usize = outputs.map(|register| register.width as usize).sum();
        Ok((plan.num_qubits() + classical, plan.digest()))
    })
    .await
}

/// Equal shards, as many as gives every worker the same number.
fn shard_size(shots: u64, bits: usize, wanted: Option<NonZeroU64>, workers: usize) -> u64 {
    let largest = (MAX_SHARD_BITS / bits as u64).max(1);
    if let Some(size) = wanted {
        return size.get().min(largest);
    }
    let largest = largest.min(*SHARD_SHOTS.end());
    let count = shots.div_ceil(largest).next_multiple_of(workers as u64);
    shots.div_ceil(count).next_multiple_of(64).max(*SHARD_SHOTS.start()).min(largest)
}

/// Which shards are where.
struct Ledger {
    shots: u64,
    sharding: Sharding,
    /// The first shot of each shard that was dispatched and is not known to be staged.
    out: BTreeSet<u64>,
    /// Those of them that have to be dispatched again.
    lost: BTreeSet<u64>,
}

impl Ledger {
    fn next(&self) -> Option<u64> {
        Some(self.sharding.dispatched * self.sharding.size).filter(|first| *first < self.shots)
    }

    fn len_of(&self, first: u64) -> u64 {
        self.sharding.size.min(self.shots - first)
    }

    fn drawn(&self) -> u64 {
        let out: u64 = self.out.iter().map(|first| self.len_of(*first)).sum();
        self.next().unwrap_or(self.shots) - out
    }
}

struct Sampler<'a> {
    charge: &'a Charge,
    planner: &'a Planner,
    plan: Digest,
    stage_ends: &'a [u64],
    quick: bool,
    keep: Keep,
    ledger: Ledger,
}

impl Sampler<'_> {
    /// After a seal that `found_gaps`, no shard that is missing can still be on its way.
    async fn finish(mut self, found_gaps: bool) -> Result<(), Fault> {
        let bus = &self.charge.bus;
        let mut staged = bus.listen::<ShardStaged>(&self.charge.run.to_string()).await?;
        self.reconcile().await?;
        if found_gaps {
            self.ledger.lost = self.ledger.out.clone();
        }
        let (mut reported, mut heard) = (Instant::now(), Instant::now());
        loop {
            self.fill(SHARDS_PER_WORKER * self.planner.workforce.workers(bus).await?).await?;
            let done = self.ledger.out.is_empty();
            if done || reported.elapsed() >= REPORT_EVERY {
                self.report().await?;
                reported = Instant::now();
            }
            if done {
                return Ok(());
            }
            if let Ok(Some(ShardStaged { first })) = timeout(POLL, staged.next()).await {
                self.ledger.out.remove(&first);
                self.ledger.lost.remove(&first);
                heard = Instant::now();
                continue;
            }
            // A shard is staged before it leaves the queue, so the queue must be looked at first.
            let queue = if self.quick { QuickShard::QUEUE } else { Shard::QUEUE };
            let idle = bus.depth(queue).await? == QueueDepth::default();
            self.reconcile().await?;
            if idle || heard.elapsed() > OVERDUE {
                if !bus.table::<Task>().contains(&self.charge.run.to_string()).await? {
                    return Err(expired());
                }
                self.ledger.lost = self.ledger.out.clone();
                heard = Instant::now();
            }
        }
    }

    /// Takes the registry's word for which of the dispatched shards it has.
    async fn reconcile(&mut self) -> Result<(), Fault> {
        let open = OpenStaging { run_id: self.charge.run, throwaway: self.keep == Keep::No };
        let staged = self.charge.bus.call(&open).await?;
        let staged: BTreeSet<u64> = staged.into_iter().collect();
        let ledger = &mut self.ledger;
        // An earlier attempt may have come further than it recorded.
        while ledger.next().is_some_and(|first| staged.contains(&first)) {
            ledger.sharding.dispatched += 1;
        }
        let dispatched = (0..ledger.sharding.dispatched).map(|k| k * ledger.sharding.size);
        // An earlier attempt may have come to a later stage.
        ledger.out =
            dispatched.filter(|first| *first < ledger.shots && !staged.contains(first)).collect();
        ledger.lost.retain(|first| !staged.contains(first));
        Ok(())
    }

    /// Dispatches shards until `window` of them are on their way.
    async fn fill(&mut self, window: usize) -> Result<(), Fault> {
        while self.ledger.out.len() - self.ledger.lost.len() < window {
            if let Some(first) = self.ledger.lost.pop_first() {
                // Under its first name, the queue would take it for a duplicate.
                self.dispatch(first, Id::random()).await?;
            } else if let Some(first) = self.ledger.next() {
                self.dispatch(first, self.charge.run).await?;
                self.ledger.sharding.dispatched += 1;
            } else {
                break;
            }
        }
        Ok(())
    }

    async fn dispatch(&mut self, first: u64, name: Id) -> Result<(), Fault> {
        let run_id = self.charge.run;
        let mut shard = Shard::new(run_id, self.plan, first, self.ledger.len_of(first));
        shard.stage_ends = self.stage_ends.into();
        let (bus, id) = (&self.charge.bus, format!("{name}.{first}"));
        match self.quick {
            true => bus.enqueue(&id, &QuickShard(shard)).await?,
            false => bus.enqueue(&id, &shard).await?,
        }
        self.ledger.out.insert(first);
        Ok(())
    }

    async fn report(&self) -> Result<(), Fault> {
        let progress = (self.ledger.drawn(), Some(self.ledger.sharding));
        self.charge.advance(|state| (state.drawn, state.sharding) = progress).await.map(drop)
    }
}

//! Prepared states, kept between the shards of a plan and within the memory limit.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use shotbook_bus::{Fault, FaultKind, blocking};
use shotbook_experiment::{Digest, Limits, Plan};
use shotbook_proto::simulator::{MAX_SHARD_BITS, Shard};
use shotbook_shadows::ShotBlock;
use shotbook_sim::{Prepared, Seed};
use tokio::sync::Semaphore;
use tokio::time::Instant;

/// Enough for a few runs whose shards take turns.
const KEPT: usize = 8;

const IDLE: Duration = Duration::from_secs(30);

pub(crate) struct States {
    limits: Limits,
    /// The least recently used comes first.
    kept: Mutex<Vec<(Arc<State>, Instant)>>,
    /// One permit for each MiB, so that workers wait rather than overrun the limit together.
    memory: Semaphore,
}

pub(crate) struct State {
    digest: Digest,
    plan: Plan,
    mebibytes: u32,
    prepared: OnceLock<Result<Prepared, Fault>>,
}

impl States {
    pub(crate) fn new(limits: Limits) -> Self {
        let memory = Semaphore::new(mebibytes(limits.memory.as_u64()) as usize);
        Self { limits, kept: Mutex::default(), memory }
    }

    pub(crate) fn find(&self, digest: Digest) -> Option<Arc<State>> {
        self.kept().iter().find(|(state, _)| state.digest == digest).map(|(state, _)| state.clone())
    }

    /// Makes room for a plan's state. The first shard that needs it prepares it.
    pub(crate) fn add(&self, plan: &Plan) -> Result<Arc<State>, Fault> {
        plan.validate(&self.limits)
            .map_err(|e| FaultKind::Failed.because(&e).with_help(e.help()))?;
        let digest = plan.digest();
        let mut kept = self.kept();
        if let Some((state, _)) = kept.iter().find(|(state, _)| state.digest == digest) {
            return Ok(state.clone());
        }
        let needed = mebibytes(plan.engine().memory_needed(plan.num_qubits()));
        let state =
            State { digest, plan: plan.clone(), mebibytes: needed, prepared: OnceLock::new() };
        let state = Arc::new(state);
        kept.push((state.clone(), Instant::now()));
        let limit = u64::from(mebibytes(self.limits.memory.as_u64()));
        while kept.len() > KEPT
            || kept.iter().map(|(s, _)| u64::from(s.mebibytes)).sum::<u64>() > limit
        {
            kept.remove(0);
        }
        Ok(state)
    }

    pub(crate) async fn draw(&self, state: Arc<State>, shard: &Shard) -> Result<ShotBlock, Fault> {
        let shots = shard.first..shard.first.saturating_add(shard.shots);
        let bits = shard.shots.saturating_mul(state.plan.num_qubits() as u64);
        if shard.plan != state.digest || shots.end > state.plan.shadow_size || bits > MAX_SHARD_BITS
        {
            return Err(FaultKind::BadInput.because("the shard does not fit its run's plan"));
        }
        let _memory = self.memory.acquire_many(state.mebibytes).await;
        let drawing = state.clone();
        let drawn = blocking(move || drawing.shadows(shots)).await;
        let mut kept = self.kept();
        if let Some(place) = kept.iter().position(|(other, _)| Arc::ptr_eq(other, &state)) {
            kept.remove(place);
            // A state that could not be prepared is tried afresh.
            if drawn.is_ok() {
                kept.push((state, Instant::now()));
            }
        }
        drawn
    }

    /// Gives back the memory of states that no shard has used for a while. Never ends.
    pub(crate) async fn forget_idle(&self) {
        loop {
            tokio::time::sleep(IDLE).await;
            self.kept()
                .retain(|(state, used)| Arc::strong_count(state) > 1 || used.elapsed() < IDLE);
        }
    }

    fn kept(&self) -> MutexGuard<'_, Vec<(Arc<State>, Instant)>> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn shadows(&self, shots: std::ops::Range<u64>) -> Result<ShotBlock, Fault> {
        let plan = &self.plan;
        let prepared = self.prepared.get_or_init(|| {
            Prepared::new(&plan.circuit, &plan.noise, plan.engine())
                .map_err(|error| FaultKind::Failed.because(&error).with_help(error.help()))
        });
        Ok(prepared.as_ref().map_err(Fault::clone)?.shadows(Seed::new(plan.random_seed), shots))
    }
}

fn mebibytes(bytes: u64) -> u32 {
    u32::try_from(bytes.div_ceil(1 << 20)).unwrap_or(u32::MAX)
}

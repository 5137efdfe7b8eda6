//! Prepared states, kept between the shards of a plan and within the memory limit.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use shotbook_bus::{Fault, FaultKind, blocking};
use shotbook_names::Digest;
use shotbook_plan::{Limits, Plan, PlanError};
use shotbook_proto::simulator::{MAX_SHARD_BITS, Shard};
use shotbook_shadows::ShotBlock;
use shotbook_sim::Prepared;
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
    /// Of each noise factor, or else of the plan itself.
    prepared: OnceLock<Result<Vec<(Plan, Prepared)>, Fault>>,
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
    pub(crate) async fn add(&self, plan: Plan) -> Result<Arc<State>, Fault> {
        let limits = self.limits;
        let (digest, needed, plan) = blocking(move || {
            let plan = plan.settle(&limits).map_err(failed)?;
            Ok((plan.digest(), mebibytes(plan.memory_needed().map_err(failed)?), plan))
        })
        .await?;
        let mut kept = self.kept();
        if let Some((state, _)) = kept.iter().find(|(state, _)| state.digest == digest) {
            return Ok(state.clone());
        }
        let state = State { digest, plan, mebibytes: needed, prepared: OnceLock::new() };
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
        let extended =
            (!shard.stage_ends.is_empty()).then(|| state.plan.with_stages(&shard.stage_ends));
        let extended = extended.transpose().map_err(failed)?;
        if shard.plan != state.digest
            || shots.end > extended.as_ref().unwrap_or(&state.plan).stored_shots()
            || bits > MAX_SHARD_BITS
        {
            return Err(FaultKind::BadInput.because("the shard does not fit its run's plan"));
        }
        let _memory = self.memory.acquire_many(state.mebibytes).await;
        let drawing = state.clone();
        let drawn = blocking(move || drawing.draw(shots, extended.as_ref())).await;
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
    /// An `extended` plan has the digest and the state of this one, and no noise factors.
    fn draw(
        &self,
        shots: std::ops::Range<u64>,
        extended: Option<&Plan>,
    ) -> Result<ShotBlock, Fault> {
        let prepare = |plan: Plan| plan.prepare().map(|prepared| (plan, prepared));
        let prepare_all = || self.plan.at_each_factor()?.into_iter().map(prepare).collect();
        let parts = self.prepared.get_or_init(|| Result::map_err(prepare_all(), failed));

        // A shard may reach from one factor's shots into the next one's.
        let mut block = ShotBlock::new(self.plan.num_qubits());
        let each = extended.unwrap_or(&self.plan).shadow_size;
        for (part, (plan, prepared)) in (0..).zip(parts.as_ref().map_err(Fault::clone)?) {
            let [start, end] =
                [shots.start, shots.end].map(|it| it.saturating_sub(part * each).min(each));
            if start < end {
                let drawn =
                    prepared.shots(extended.unwrap_or(plan).measurement(), plan.seed(), start..end);
                let drawn = drawn.map_err(|error| failed(PlanError::Sim(error)))?;
                if block.is_empty() { block = drawn } else { block.append(&drawn) }
            }
        }
        Ok(block)
    }
}

fn failed(error: PlanError) -> Fault {
    let is_hopeless = matches!(&error, PlanError::Sim(error) if error.is_the_circuits_fault());
    let kind = if is_hopeless { FaultKind::BadInput } else { FaultKind::Failed };
    kind.because(&error).with_help(error.help())
}

fn mebibytes(bytes: u64) -> u32 {
    u32::try_from(bytes.div_ceil(1 << 20)).unwrap_or(u32::MAX)
}

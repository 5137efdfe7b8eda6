//! The energy of a Hamiltonian from the shots that a [`Splitting`] has planned for it.
//!
//! Each shot is scored twice: by the planned weights, which are best in the prior, and by the flat
//! ones, which are best if nothing is known. Any blend of the two has the energy as its mean. Each
//! half of the run is scored by the blend that suits the *other* half, so choosing adds no bias.

mod half;

use super::readings::{GroupShot, Readings};
use super::{EnergyTally, EstimateError, Tally};
use crate::interval::Level;
use crate::readout::SharedError;
use crate::{
    Estimate, MergedTerms, Observable, ReadoutCalibration, ShotBlock, Splitting, TermCount, Weights,
};
use half::{Half, Moments, Scores, Sum};

/// How many misread qubits' worth of variance is added for outcomes too rare to have been seen. It
/// makes the reach of a run without any spread 3 jumps, as in the rule of three.
const UNSEEN_JUMPS: f64 = 2.35;

/// Scores are skewed, and the interval takes them for normal. This makes up for that.
const SAFETY: f64 = 1.04;

/// Estimates one energy from shots that arrive in their order, block by block.
#[derive(Debug)]
pub struct SplitTally {
    splitting: Splitting,
    hamiltonian: MergedTerms,
    total_terms: usize,
    weights: Weights,
    readings: Readings,
    /// Scores each term, with any readout correction.
    tally: Tally,
    shots_per_setting: u64,
    halves: [Half; 2],
    /// The group of the setting under way, and the scores of its shots so far.
    setting: Option<(usize, Moments)>,
    shots: u64,
}

impl SplitTally {
    /// `None` unless the splitting is for this Hamiltonian, and the calibration leaves every term
    /// readable. The matched estimator still answers then.
    pub fn new(
        splitting: &Splitting,
        hamiltonian: &[Observable],
        mitigation: Option<&ReadoutCalibration>,
        shots_per_setting: u64,
    ) -> Result<Option<Self>, EstimateError> {
        let merged = MergedTerms::of(hamiltonian);
        let Some(weights) = splitting.weights(&merged) else { return Ok(None) };
        let mut tally = Tally::of_splitting(&merged.terms, splitting, mitigation)?;
        let is_readable = !tally.terms.iter().any(|term| term.counter.has_swamped_image());
        let Some(readings) = tally.readings.take().filter(|_| is_readable) else { return Ok(None) };
        Ok(Some(Self {
            splitting: splitting.clone(),
            total_terms: hamiltonian.len(),
            halves: [(); 2].map(|()| Half::new(&weights, shots_per_setting.max(1))),
            hamiltonian: merged,
            weights,
            readings,
            tally,
            shots_per_setting: shots_per_setting.max(1),
            setting: None,
            shots: 0,
        }))
    }

    /// Lets the interval miss with this probability, between 10^-15 and the usual 5%.
    #[must_use]
    pub fn missing_with(mut self, probability: f64) -> Self {
        self.tally = self.tally.missing_with(probability);
        self
    }

    /// Takes the next shots, unless they are not in the splitting's bases.
    pub fn try_add(&mut self, block: &ShotBlock) -> Result<(), EstimateError> {
        super::check_block(block, self.tally.num_qubits)?;
        for shot in 0..block.len() {
            let shot = self.readings.shot(block, shot)?;
            let (group, scores) = (shot.group, self.score(shot));
            self.add_shot(group, scores)?;
        }
        Ok(())
    }

    /// The energy.
    pub fn finish(mut self) -> Estimate {
        self.end_setting();
        let (parts, level) = (self.splitting.parts(), self.tally.method.level);
        let (mut sum, mut prior_variance) = (Sum::default(), 0.0);
        let settings = self.halves[0].settings + self.halves[1].settings;
        let stages = self.splitting.stages_of(settings as u64).into_iter();
        let longest = stages.map(|stage| stage.end - stage.start).max().unwrap_or(0);
        self.halves.iter_mut().for_each(|half| half.most_strata = (longest / 2) as f64);
        let [even, odd] = &self.halves;
        for (half, other) in [(even, odd), (odd, even)] {
            if half.settings > 0.0 {
                let (blend, weight) =
                    (other.best_blend(&self.weights, parts), half.settings / settings);
                sum.add(weight, half.estimate(&self.weights, parts, blend, other));
                prior_variance +=
                    weight * (1.0 - blend.flatness) * parts.variance / self.shots as f64;
            }
        }

        let unseen = unseen_variance(parts.jump / self.shots as f64, prior_variance);
        let observed = level.student(sum.degrees_of_freedom()) * sum.variance.sqrt();
        let seen = observed.max(level.z * prior_variance.sqrt());
        let sampling = SAFETY * libm::hypot(seen, level.z * unseen.sqrt());
        let mut calibration = SharedError::default();
        for term in self.tally.terms.iter().filter(|term| term.counter.moments().count > 0.0) {
            term.counter.share_calibration_error(term.observable.coefficient, &mut calibration);
        }
        let calibration = calibration.sum();
        let [down, up] = calibration.reach(level).map(|reach| libm::hypot(sampling, reach));

        let (constant, bound) =
            (self.hamiltonian.constant, Observable::varying_weight(&self.hamiltonian.terms));
        let ends =
            [sum.value - down, sum.value + up].map(|end| constant + end.max(-bound).min(bound));
        let (value, has_data) = (constant + sum.value, self.shots > 0);
        Estimate {
            value: has_data.then_some(value),
            stderr: has_data.then(|| (sum.variance + calibration.variance).sqrt()),
            ci: [ends[0].min(value), ends[1].max(value)],
            terms: Some(TermCount {
                total: self.total_terms,
                unmeasured: 0,
                unmeasured_weight: 0.0,
            }),
            ..Estimate::no_data(EnergyTally::LABEL.into(), 1.0, self.shots)
        }
    }

    /// Counts a shot's terms, and adds up its scores.
    fn score(&mut self, GroupShot { group, ones }: GroupShot) -> Scores {
        let half = &mut self.halves[(self.shots / self.shots_per_setting % 2) as usize];
        let members = self.readings.of_group[group].iter().zip(&self.weights.planned[group]);
        let mut scores = Scores::default();
        for (member, (reading, &(term, weight))) in members.enumerate() {
            let sign = self.tally.terms[term].add_to_image(reading.image, ones).unwrap_or(0.0);
            scores.planned += weight * sign;
            scores.flat += self.weights.flat[term] * sign;
            half.add_sign(term, group, member, sign);
        }
        scores
    }

    fn add_shot(&mut self, group: usize, scores: Scores) -> Result<(), EstimateError> {
        if self.shots.is_multiple_of(self.shots_per_setting) {
            self.end_setting();
        }
        let (begun, shots) = self.setting.get_or_insert((group, Moments::default()));
        if *begun != group {
            return Err(EstimateError::UnplannedBases);
        }
        shots.add(scores);
        self.shots += 1;
        Ok(())
    }

    fn end_setting(&mut self) {
        if let Some((group, shots)) = self.setting.take() {
            let setting = (self.shots - 1) / self.shots_per_setting;
            self.halves[(setting % 2) as usize].add_setting(group, &shots);
        }
    }
}

impl Splitting {
    /// The shots after which the 95% interval reaches no further than this, if the prior is right.
    pub fn shots_for(&self, reach: f64) -> f64 {
        /// The spread that is observed may be a little above the prior's.
        const MARGIN: f64 = 1.1;
        let (parts, deviation) = (self.parts(), reach / (SAFETY * Level::SINGLE.z));
        let allowed = deviation * deviation;
        let variance = MARGIN * parts.variance;
        // It solves variance / N + unseen / N^2 = allowed, where `unseen` fades as N grows.
        let improve = |shots: f64, _| {
            let unseen = unseen_variance(parts.jump, parts.variance * shots);
            (variance + (variance * variance + 4.0 * allowed * unseen).sqrt()) / (2.0 * allowed)
        };
        (0..9).fold(0.0, improve).ceil()
    }
}

/// What is allowed for outcomes too rare to have been seen, each of which moves the value by `jump`.
///
/// It fades once the usual spread is as large as a jump, since the interval then reaches past a few of
/// them anyway. For a Poisson number of jumps at any rate, that still covers about 95%.
fn unseen_variance(jump: f64, usual_variance: f64) -> f64 {
    let square = jump * jump;
    if square > 0.0 { UNSEEN_JUMPS * square / (1.0 + 3.0 * usual_variance / square) } else { 0.0 }
}

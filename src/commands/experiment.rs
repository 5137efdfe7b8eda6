//! The arguments that name an experiment, and the flags that change its runs.

use std::num::NonZeroU64;
use std::path::PathBuf;

use shotbook_client::ExperimentFile;
use shotbook_experiment::parse_tailoring;
use shotbook_names::Slug;
use shotbook_plan::MitigationMethod;
use shotbook_plan::{Scheme, Variant, Zne};
use shotbook_shadows::{Estimator, Fit, Tailoring};

use crate::args::{fit, in_one_line, keyword, parameter};

#[derive(clap::Args)]
pub(crate) struct ExperimentArgs {
    /// An experiment file (YAML or JSON), or an OpenQASM file [default: the Phase 1 reference experiment]
    file: Option<PathBuf>,

    /// Another way to name the experiment file
    #[arg(long, value_name = "FILE", conflicts_with = "file")]
    config: Option<PathBuf>,

    /// The backend of every run: simulator (or aer_simulator), statevector, stabilizer, density_matrix or mps
    #[arg(long, value_name = "NAME")]
    backend: Option<String>,

    #[command(flatten)]
    truncation: super::truncation::TruncationArgs,

    /// The noise of every run: a profile such as depol_medium, a noise file, or a device's calibration
    #[arg(long)]
    noise: Option<String>,

    /// uniform for shadows, tailored for bases that suit the observables, optimized for an energy, or counts for the circuit's own measurements [default: uniform]
    #[arg(long, value_parser = keyword::<Scheme>)]
    scheme: Option<Scheme>,

    /// The dataset's name, for an experiment of one run
    #[arg(long)]
    slug: Option<Slug>,

    /// The variant of every run: v0, or v1 to correct readout error
    #[arg(long, value_parser = keyword::<Variant>)]
    variant: Option<Variant>,

    /// The shots of every run
    #[arg(long, visible_alias = "shots", value_name = "SHOTS")]
    shadow_size: Option<u64>,

    /// In place of the shots: the most that any 95% interval may reach to either side
    #[arg(long, value_name = "REACH", conflicts_with = "shadow_size")]
    precision: Option<f64>,

    /// How many shots in a row share their bases [default: 1]
    #[arg(long, value_name = "SHOTS")]
    shots_per_setting: Option<NonZeroU64>,

    /// The rule for tailored bases: least_error, shadow_grouping, derandomization or grouped [default: least_error]
    #[arg(long, value_name = "RULE", value_parser = |text: &str| parse_tailoring(text).map_err(in_one_line))]
    tailoring: Option<Tailoring>,

    /// How readout error is corrected: matrix or twirled [default: matrix]
    #[arg(long, value_name = "METHOD", value_parser = keyword::<MitigationMethod>)]
    mitigation: Option<MitigationMethod>,

    /// Calibration shots for each prepared state [default: 512, or 8192 if twirled]
    #[arg(long, value_name = "SHOTS")]
    mem_shots: Option<u64>,

    /// The random seed of every run, or auto for one that follows from its plan [default: 42]
    #[arg(long, value_name = "N", value_parser = seed)]
    seed: Option<SeedFlag>,

    /// The value of a circuit's parameter, in every run that has it; repeat it for several
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = parameter)]
    parameters: Vec<(String, f64)>,

    /// matched, inverse or median-of-means [default: matched]
    #[arg(long, value_name = "NAME")]
    estimator: Option<Estimator>,
    /// Extrapolate to zero noise from these odd factors, such as 1,3,5; each gets the run's shots
    #[arg(long, value_name = "FACTORS", value_parser = noise_factors)]
    zne: Option<Zne>,
    /// The curve for that: auto, linear, quadratic, polynomial or exponential [default: auto]
    #[arg(long, value_name = "NAME", value_parser = fit)]
    fit: Option<Fit>,
    /// Append the run to the study of this name
    #[arg(long, value_name = "NAME")]
    study: Option<Slug>,
    /// With a study: the optimiser's step
    #[arg(long, value_name = "N")]
    step: Option<u64>,
    /// With a study: the optimiser's loss at that step
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    loss: Option<f64>,
}

impl ExperimentArgs {
    pub(super) fn file(&self) -> ExperimentFile {
        let mut file = ExperimentFile::default();
        file.path = self.file.clone().or(self.config.clone());
        let overrides = &mut file.overrides;
        overrides.backend = self.backend.clone();
        overrides.engine_options = self.truncation.options();
        overrides.noise = self.noise.clone();
        overrides.scheme = self.scheme.clone();
        overrides.slug = self.slug.clone();
        overrides.variant = self.variant;
        overrides.shadow_size = self.shadow_size;
        overrides.precision = self.precision;
        overrides.shots_per_setting = self.shots_per_setting;
        overrides.tailoring = self.tailoring;
        overrides.set_mitigation(self.mitigation.clone());
        overrides.mem_shots = self.mem_shots;
        match self.seed {
            Some(SeedFlag::Given(seed)) => overrides.seed = Some(seed),
            Some(SeedFlag::Auto) => overrides.seed_from_plan = true,
            None => {}
        }
        overrides.parameters = self.parameters.iter().cloned().collect();
        overrides.estimator = self.estimator;
        overrides.zne = self.zne.clone();
        overrides.fit = self.fit;
        overrides.study = self.study.clone();
        overrides.step = self.step;
        overrides.loss = self.loss;
        file
    }
}

fn noise_factors(text: &str) -> Result<Zne, String> {
    let factors = text.split(',').map(|factor| factor.trim().parse()).collect::<Result<_, _>>();
    let factors =
        factors.map_err(|_| "expected whole numbers with commas between them, such as 1,3,5")?;
    Zne::new(factors).map_err(|error| in_one_line(error.into()))
}

#[derive(Clone, Copy)]
enum SeedFlag {
    Given(u64),
    Auto,
}

fn seed(text: &str) -> Result<SeedFlag, &'static str> {
    if text.eq_ignore_ascii_case("auto") {
        return Ok(SeedFlag::Auto);
    }
    text.parse().map(SeedFlag::Given).map_err(|_| "expected a whole number from 0, or auto")
}

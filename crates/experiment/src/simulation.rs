//! A circuit that is simulated here and now, from a command's arguments. Nothing is stored, so its
//! canonical text is never printed.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use derive_new::new;
use shotbook_noise::{Noise, Subject};
use shotbook_plan::{Backend, Limits, Plan, PlanError, Scheme};
use shotbook_shadows::{PauliString, Target};
use shotbook_sim::{Engine, EngineOptions, Expectation, Method, Prepared};
use shotbook_text::{Diagnostic, Origin, keyword};

use crate::preparation::{Binding, Loader, Request, WIDTH_HELP};

/// The arguments of a command that simulates a circuit.
#[derive(Clone, Debug, Default, PartialEq, new)]
#[non_exhaustive]
pub struct SimulationRequest<'a> {
    /// An OpenQASM file, or the name of a built-in circuit.
    pub circuit: &'a str,
    /// `--qubits`
    #[new(default)]
    pub num_qubits: Option<usize>,
    /// `--param`
    #[new(default)]
    pub parameters: BTreeMap<String, f64>,
    /// `--initial-state`
    #[new(default)]
    pub initial_state: Option<PathBuf>,
    /// `--noise`: a profile or a file.
    #[new(default)]
    pub noise: Option<String>,
    /// `--backend`
    #[new(default)]
    pub backend: Option<String>,
    /// The flags for the options of engines.
    #[new(default)]
    pub engine_options: EngineOptions,
    /// Whether [exact values](Simulation::expectations) are wanted, and no shots.
    #[new(default)]
    pub exact: bool,
}

/// A circuit with its measurements as they were written, ready to be simulated.
#[derive(Clone, Debug)]
pub struct Simulation {
    /// Its number of shots and its seed are not used.
    plan: Plan,
    /// The method that was named for exact values.
    only: Option<Method>,
    limits: Limits,
    notes: Vec<String>,
}

/// Reads a fidelity's target: a `.npy` file, an OpenQASM file, or a built-in circuit's name.
pub fn read_target(name: &str, num_qubits: usize) -> Result<Target, Diagnostic> {
    let flag = Origin::Flag("--fidelity");
    load_target(name, &flag, Path::new(""), num_qubits)?.target().map_err(|error| flag.blame(error))
}

/// The plan that prepares such a target.
pub(crate) fn load_target(
    name: &str,
    origin: &Origin,
    folder: &Path,
    num_qubits: usize,
) -> Result<Plan, Diagnostic> {
    let is_state = name.to_lowercase().ends_with(".npy");
    let wanted = Request {
        circuit: (!is_state).then(|| origin.clone().give(name.to_owned())),
        initial_state: is_state.then(|| origin.clone().give(name.into())),
        num_qubits: Some(origin.clone().give(num_qubits as u64)),
        ..Request::default()
    };
    let loaded = Loader::new(folder, &BTreeMap::new()).load(&wanted, origin);
    let loaded = loaded.map_err(|error| match error.help() {
        Some(help) if help == WIDTH_HELP || help.contains("number of qubits") => {
            error.with_help("give a target that is as wide as the dataset")
        }
        _ => error,
    })?;
    let mut plan = Plan::new(loaded.circuit.program, 1);
    plan.initial_state = loaded.initial_state;
    Ok(plan)
}

impl Simulation {
    /// Reads every file that the `request` names, and checks that the state fits the `limits`.
    pub fn load(request: &SimulationRequest, limits: &Limits) -> Result<Self, Diagnostic> {
        let is_propagation = |name: &&str| {
            request.exact
                && ["pauli", Method::PauliPropagation.name()].contains(&&*keyword::fold(name))
        };
        let named = request.backend.as_deref();
        let backend =
            named.filter(|name| !is_propagation(name)).map(str::parse::<Backend>).transpose();
        let backend = backend.map_err(|error| Origin::Flag("--backend").blame(error))?;
        if let Some(Backend::Device(_)) = backend {
            return Err(Origin::Flag("--backend").blame(PlanError::NotSimulated));
        }
        let wanted = Request {
            circuit: Some(Origin::Argument.give(request.circuit.to_owned())),
            num_qubits: request.num_qubits.map(|n| Origin::Flag("--qubits").give(n as u64)),
            parameters: Binding::flags(&request.parameters).collect(),
            offered: Vec::new(),
            initial_state: (request.initial_state.clone())
                .map(|path| Origin::Flag("--initial-state").give(path)),
        };
        let loaded =
            Loader::new(Path::new(""), &BTreeMap::new()).load(&wanted, &Origin::Argument)?;
        let subject = Subject {
            circuit: loaded.circuit.program.circuit()?,
            physical_qubits: &loaded.circuit.physical_qubits,
        };
        let name = request.noise.as_deref().unwrap_or("none");
        let mut noise = Noise::named(name, &Origin::Flag("--noise"), subject, Path::new(""))?;
        noise.model = noise.model.without_unused_idle(subject.circuit);
        let needs_matrix = request.exact && noise.model.gates().is_some();
        let backend = backend.filter(|backend| *backend != Backend::Simulator);
        let only = match &backend {
            // Pauli propagation is how a tableau's strings go through feedback without branching.
            Some(Backend::Engine(Engine::Stabilizer))
                if subject.circuit.is_dynamic() && !needs_matrix =>
            {
                None
            }
            Some(Backend::Engine(engine)) => Some(Method::Engine(*engine)),
            _ => named.filter(is_propagation).map(|_| Method::PauliPropagation),
        };
        let must_fit = !request.exact || backend.is_some();
        let backend = backend.or(needs_matrix.then_some(Backend::Engine(Engine::DensityMatrix)));
        let mut plan = Plan::new(loaded.circuit.program, 1);
        plan.initial_state = loaded.initial_state;
        plan.noise = noise.model;
        plan.backend = backend.unwrap_or_default();
        plan.backend = Backend::Engine(plan.engine());
        plan.engine_options = request.engine_options.clone();
        plan.check_delays().map_err(|error| Origin::Flag("--noise").blame(error))?;
        plan.engine_options.check().map_err(PlanError::from)?;
        if must_fit {
            plan.check_fit(limits).map_err(|error| loaded.width_origin.blame(error))?;
        }
        Ok(Self {
            plan,
            only,
            limits: *limits,
            notes: [loaded.circuit.notes, noise.notes].concat(),
        })
    }

    /// The circuit's width.
    pub fn num_qubits(&self) -> usize {
        self.plan.num_qubits()
    }

    /// The classical bits that each shot has.
    pub fn output_bits(&self) -> usize {
        let registers = self.plan.circuit.circuit().map_or(&[][..], |circuit| circuit.registers());
        let outputs = registers.iter().filter(|register| register.is_output());
        outputs.map(|register| register.width as usize).sum()
    }

    /// What was assumed, for the user to see. Each is one printable line.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The engine that simulates it.
    pub fn engine(&self) -> Engine {
        self.plan.engine()
    }

    /// If the circuit measures nothing, measures every qubit into a register `meas`.
    #[must_use]
    pub fn measuring_all_if_none(mut self) -> Self {
        self.plan.scheme = Scheme::Counts;
        // A circuit with no room for the register meets the same error again in `prepare`.
        if let Ok(measured) = self.plan.circuit.for_scheme(&Scheme::Counts) {
            self.plan.circuit = measured;
        }
        self
    }

    /// The most by which truncation may move a Pauli string's expectation in its shots.
    pub fn truncation_bound(&self) -> Option<f64> {
        self.plan.truncation_bound()
    }

    /// The expectation of each string to within its tolerance, by the method that was named or else
    /// by the cheapest. See [`shotbook_sim::Exact::values`].
    pub fn expectations(
        &self,
        asked: &[(PauliString, f64)],
    ) -> Result<Vec<Expectation>, PlanError> {
        self.plan.with_exact(&self.limits, |exact| {
            exact.only = self.only;
            exact.values(asked)
        })
    }

    /// Does the work that all shots share.
    pub fn prepare(&self) -> Result<Prepared, Diagnostic> {
        let prepare = || -> Result<_, PlanError> {
            if self.plan.scheme == Scheme::Counts {
                self.plan.circuit.for_scheme(&Scheme::Counts)?;
            }
            self.plan.check_fit(&self.limits)?;
            self.plan.prepare()
        };
        Ok(prepare()?)
    }
}

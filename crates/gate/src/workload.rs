//! A plan as jobs for a device, and their outcomes as the plan's shots again.
//!
//! The settings are those that a simulation of the plan would use. Shots with the same setting make
//! one circuit. All circuits of a job have the same number of shots, as providers demand, and no shot
//! is run only to be thrown away.

use std::collections::{BTreeMap, HashMap};
use std::num::NonZeroU64;

use serde::{Deserialize, Serialize};
use shotbook_circuit::Circuit;
use shotbook_plan::{Plan, PlanError, Program, Scheme};
use shotbook_shadows::{Basis, Entangler, RegisterRows, ShotBlock};

/// The circuits that a plan needs.
pub struct Workload {
    plan: Plan,
    circuit: Circuit,
    registers: Vec<(String, u32)>,
    /// The experiment at each noise factor. Without `zne` there is one.
    experiments: Vec<Part>,
    calibration: Part,
    /// The distinct gates of the settings that were drawn. Most plans have one entry, with no gates.
    entanglers: Vec<Entangler>,
    /// The place among those of each setting that has any, by its bases.
    entangler_of: HashMap<String, usize>,
}

/// How every qubit is read at the end of a circuit. The leftmost character is qubit 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Setting {
    /// `X`, `Y` or `Z`.
    pub bases: String,
    /// `1` for an X gate between the turn into that basis and the reading.
    pub flips: String,
}

/// Circuits that are submitted together.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Job {
    /// Whether the settings follow no gates at all, in place of the experiment's circuit.
    pub calibration: bool,
    /// The shots of each setting.
    pub shots: u64,
    /// One for each circuit.
    pub settings: Vec<Setting>,
    /// The place of its noise factor.
    #[serde(skip)]
    pub fold: usize,
    /// The place among the [bodies](Workload::bodies) of the circuit before its settings.
    #[serde(skip)]
    pub body: usize,
}

/// The most that one job may hold.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Capacity {
    /// Shots, over all its circuits.
    pub max_shots: Option<NonZeroU64>,
    /// Circuits.
    pub max_circuits: Option<NonZeroU64>,
}

struct Part {
    /// Each setting in the order of its first shot, and how many shots have it.
    settings: Vec<(Setting, u64)>,
    of_shot: Vec<u32>,
}

impl Job {
    /// Over all its circuits.
    pub fn total_shots(&self) -> u64 {
        self.shots * self.settings.len() as u64
    }
}

impl Workload {
    /// That of a settled plan. Until a pilot has decided its settings, random ones stand in for them.
    pub fn of(mut plan: Plan) -> Result<Self, PlanError> {
        if plan.awaits_pilot() {
            plan.scheme = Scheme::Uniform;
        }
        let width = plan.num_qubits();
        let experiment = |plan: &Plan| {
            let (seed, measurement, shots) = (plan.seed(), plan.measurement(), 0..plan.shadow_size);
            let flips = measurement.flips_of(seed, width, shots.clone());
            Part::of(width, measurement.bases_of(seed, width, shots), &flips)
        };
        let experiments = Vec::from_iter(plan.at_each_factor()?.iter().map(experiment));
        let (entanglers, entangler_of) = entanglers_of(&plan, &experiments);
        let calibration = Part::of(width, None, &plan.calibration_flips());
        let circuit = plan.circuit.circuit()?.clone();
        let is_dynamic = circuit.is_dynamic();
        let outputs =
            circuit.registers().iter().filter(|register| is_dynamic && register.is_output());
        let registers = outputs.map(|register| (register.name.clone(), register.width)).collect();
        Ok(Self { plan, circuit, registers, experiments, calibration, entanglers, entangler_of })
    }

    /// The plan.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The circuit up to its final measurements.
    pub fn body(&self) -> Program {
        Program::new(match self.circuit.is_dynamic() {
            true => self.circuit.split_final_measurements().0,
            false => self.circuit.without_final_measurements(),
        })
    }

    /// The same at each noise factor, with barriers that keep the folds apart. Settings that entangle
    /// have one each, which ends in their gates.
    pub fn bodies(&self) -> Result<Vec<Program>, PlanError> {
        let mut plan = self.plan.clone();
        plan.circuit = self.body();
        let mut bodies = Vec::new();
        for plan in plan.at_each_factor()? {
            for entangler in &self.entanglers {
                bodies.push(plan.circuit_ending_in(entangler)?);
            }
        }
        Ok(bodies)
    }

    /// The registers that the device is to report, by name and width. A static circuit has none.
    pub fn registers(&self) -> &[(String, u32)] {
        &self.registers
    }

    /// Each setting once with its shots: those of the experiment at its lowest noise factor, and those
    /// of the calibration.
    pub fn settings(&self) -> [&[(Setting, u64)]; 2] {
        [&self.experiments[0].settings, &self.calibration.settings]
    }

    /// The jobs, those of the calibration first.
    pub fn jobs(&self, capacity: Capacity) -> Vec<Job> {
        let [most_shots, most_circuits] = [capacity.max_shots, capacity.max_circuits]
            .map(|most| most.map_or(u64::MAX, u64::from));
        let mut jobs = Vec::new();
        let experiments =
            self.experiments.iter().enumerate().map(|(fold, part)| (part, fold, false));
        for (part, fold, calibration) in
            [(&self.calibration, 0, true)].into_iter().chain(experiments)
        {
            let mut by_entangler = BTreeMap::<usize, Vec<_>>::new();
            for entry @ (setting, _) in &part.settings {
                let place = self.entangler_of.get(&setting.bases).filter(|_| !calibration);
                by_entangler.entry(place.copied().unwrap_or(0)).or_default().push(entry);
            }
            let layers = by_entangler.into_iter().flat_map(|(place, settings)| {
                layers(&settings).into_iter().map(move |layer| (place, layer))
            });
            for (entangler, (mut left, settings)) in layers {
                while left > 0 {
                    let shots = left.min(most_shots);
                    let chunks = settings.chunks(most_circuits.min(most_shots / shots) as usize);
                    jobs.extend(chunks.map(|chunk| Job {
                        calibration,
                        shots,
                        settings: chunk.to_vec(),
                        fold,
                        body: fold * self.entanglers.len() + entangler,
                    }));
                    left -= shots;
                }
            }
        }
        jobs
    }

    /// Fails unless there is an outcome of the right length for each shot of each setting.
    pub fn check(&self, job: &Job, outcomes: &[Vec<String>]) -> Result<(), String> {
        let registers = self.registers.iter().filter(|_| !job.calibration);
        let bits =
            self.plan.num_qubits() + registers.map(|&(_, width)| width as usize).sum::<usize>();
        let is_outcome =
            |text: &String| text.len() == bits && text.bytes().all(|b| b == b'0' || b == b'1');
        let is_whole =
            |list: &Vec<String>| list.len() as u64 == job.shots && list.iter().all(is_outcome);
        if outcomes.len() == job.settings.len() && outcomes.iter().all(is_whole) {
            return Ok(());
        }
        Err(format!(
            "expected {} lists of {} outcomes of {bits} bits",
            job.settings.len(),
            job.shots
        ))
    }

    /// The plan's shots, and a block for each state of its calibration.
    pub fn collect(
        &self,
        answered: &[(Job, Vec<Vec<String>>)],
    ) -> Result<(ShotBlock, Vec<ShotBlock>), String> {
        // By the place of the noise factor, which the calibration lacks.
        let mut queues: HashMap<(Option<usize>, &Setting), Vec<&str>> = HashMap::new();
        for (job, outcomes) in answered.iter().rev() {
            self.check(job, outcomes)?;
            for (setting, list) in job.settings.iter().zip(outcomes) {
                queues
                    .entry(((!job.calibration).then_some(job.fold), setting))
                    .or_default()
                    .extend(list.iter().rev().map(String::as_str));
            }
        }
        let (width, twirled) = (self.plan.num_qubits(), self.plan.measurement().twirled);
        let mut read = |fold: Option<usize>, shots: &[u32], each: &mut dyn FnMut(&[bool])| {
            let part = fold.map_or(&self.calibration, |fold| &self.experiments[fold]);
            let mut block = ShotBlock::new(width);
            for &place in shots {
                let (setting, _) = &part.settings[place as usize];
                let outcome = queues.get_mut(&(fold, setting)).and_then(Vec::pop);
                let mut bits =
                    Vec::from_iter(outcome.ok_or("a job is missing")?.bytes().map(|b| b == b'1'));
                bits.iter_mut()
                    .zip(setting.flips.bytes())
                    .for_each(|(bit, flip)| *bit ^= twirled && flip == b'1');
                block.push(
                    &Vec::from_iter(setting.bases.chars().filter_map(Basis::from_letter)),
                    &bits[..width],
                );
                each(&bits);
            }
            Ok::<_, String>(block)
        };
        let mut registers = Registers::of(&self.circuit, self.plan.scheme == Scheme::Counts);
        let mut shots = ShotBlock::new(width);
        for (fold, part) in self.experiments.iter().enumerate() {
            shots.append(&read(Some(fold), &part.of_shot, &mut |bits| {
                registers.push(bits.split_at(width))
            })?);
        }
        let states = self
            .calibration
            .of_shot
            .chunks(self.plan.mitigation.map_or(1, |m| m.mem_shots as usize));
        let calibration =
            states.map(|shots| read(None, shots, &mut |_| ())).collect::<Result<_, _>>()?;
        Ok((shots.with_registers(registers.rows).map_err(|error| error.to_string())?, calibration))
    }
}

impl Part {
    fn of(width: usize, bases: Option<Vec<Basis>>, flips: &[bool]) -> Self {
        let bases = bases.unwrap_or_else(|| vec![Basis::Z; flips.len()]);
        let (mut settings, mut places) = (Vec::new(), HashMap::new());
        let place = |(bases, flips): (&'_ [Basis], &'_ [bool])| {
            let setting = Setting {
                bases: bases.iter().map(|basis| basis.letter()).collect(),
                flips: flips.iter().map(|&flip| if flip { '1' } else { '0' }).collect(),
            };
            let place = *places.entry(setting).or_insert_with_key(|setting: &Setting| {
                settings.push((setting.clone(), 0));
                settings.len() - 1
            });
            settings[place].1 += 1;
            place as u32
        };
        let of_shot = bases.chunks(width).zip(flips.chunks(width)).map(place).collect();
        Self { settings, of_shot }
    }
}

fn entanglers_of(plan: &Plan, experiments: &[Part]) -> (Vec<Entangler>, HashMap<String, usize>) {
    let Some(splitting) = plan.splitting().filter(|it| it.entangles()) else {
        return (vec![Entangler::default()], HashMap::new());
    };
    let drawn = experiments.iter().flat_map(|part| &part.settings).map(|(it, _)| it.bases.as_str());
    let drawn = std::collections::HashSet::<&str>::from_iter(drawn);
    let (mut entanglers, mut places) = (Vec::new(), HashMap::new());
    for group in &splitting.parts().groups {
        let bases = String::from_iter(group.bases.iter().map(|basis| basis.letter()));
        if drawn.contains(bases.as_str()) {
            let known = entanglers.iter().position(|it| *it == group.entangler);
            places.insert(bases, known.unwrap_or(entanglers.len()));
            entanglers.extend(known.is_none().then(|| group.entangler.clone()));
        }
    }
    (entanglers, places)
}

/// Settings by their shots: by the whole number, or by its binary digits if that takes fewer jobs.
fn layers(settings: &[&(Setting, u64)]) -> BTreeMap<u64, Vec<Setting>> {
    let [mut whole, mut binary]: [BTreeMap<u64, Vec<Setting>>; 2] = Default::default();
    for (setting, shots) in settings {
        whole.entry(*shots).or_default().push(setting.clone());
        let digits = (0..=shots.ilog2()).map(|place| shots & 1 << place).filter(|&digit| digit > 0);
        digits.for_each(|digit| binary.entry(digit).or_default().push(setting.clone()));
    }
    if binary.len() < whole.len() { binary } else { whole }
}

/// The registers that are stored beside each shot.
struct Registers {
    rows: RegisterRows,
    bits: usize,
    /// Each final measurement's qubit, and the place of its bit among all registers.
    finals: Vec<(usize, usize)>,
}

impl Registers {
    fn of(circuit: &Circuit, keeps_finals: bool) -> Self {
        let (mut starts, mut widths, mut bits) = (Vec::new(), Vec::new(), 0);
        let keeps_any = keeps_finals || circuit.is_dynamic();
        for register in circuit.registers() {
            let is_kept = keeps_any && register.is_output();
            starts.push(is_kept.then_some(bits));
            if is_kept {
                widths.push(register.width);
                bits += register.width as usize;
            }
        }
        let finals = circuit.split_final_measurements().1.into_iter().filter_map(|(qubit, bit)| {
            Some((qubit.index(), starts[bit?.register.index()]? + bit?.index as usize))
        });
        Self { rows: RegisterRows::new(widths), bits, finals: finals.collect() }
    }

    fn push(&mut self, (qubits, reported): (&[bool], &[bool])) {
        let mut bits = reported.to_vec();
        bits.resize(self.bits, false);
        self.finals.iter().for_each(|&(qubit, place)| bits[place] = qubits[qubit]);
        self.rows.push(bits);
    }
}

//! Why a request needs approval.

use shotbook_noise::read_noise_for;
use shotbook_plan::{CheckStatus, Run};

use crate::{Case, Decision, Fact, Policy, Request, Scope, Verdict};

impl Policy {
    /// What a run of this scope would cost, if the device has prices.
    pub fn cost(&self, device: &str, scope: &Scope) -> Option<f64> {
        let [shot, circuit] = self.device(device).ok()?.prices?;
        Some(((shot * scope.shots as f64 + circuit * scope.circuits as f64) * 1e9).round() / 1e9)
    }

    /// Whether a failed check goes before the approvers. Otherwise it refuses the run.
    pub fn reviews_checks(&self) -> bool {
        self.triggers.checks
    }

    /// A run for a device as it is to be checked: its requester does not choose how closely it is
    /// looked at. `usual_distance` holds if the policy has no `max_noise_distance`.
    pub fn tighten(&self, mut run: Run, usual_distance: f64) -> Result<Run, String> {
        let (limit, own) =
            (self.max_noise_distance.unwrap_or(usual_distance), run.checks.max_noise_distance);
        run.checks.max_noise_distance = Some(own.map_or(limit, |own| own.min(limit)));
        let device = self.device(run.plan.backend_name())?;
        if let Some(most) = device.qubits.filter(|&most| run.plan.num_qubits() as u64 > most) {
            return Err(format!("{} has only {most} qubits", run.plan.backend_name()));
        }
        if let Some(name) = &device.noise {
            let noise = run.plan.circuit.circuit().map_err(Into::into).and_then(|circuit| {
                read_noise_for(name, &self.folder, circuit, &run.labels.physical_qubits)
            });
            run.checks.noise = noise.map_err(|error| {
                format!("the policy's noise does not fit it: {}", error.in_one_line())
            })?;
        }
        Ok(run)
    }

    /// One reason for each trigger that fires. `cases` is the whole log.
    pub fn reasons(&self, request: &Request, scope: &Scope, cases: &[Case]) -> Vec<String> {
        let place = |case: &Case| case.dispatch().map(|entry| entry.index);
        let own = cases.iter().find(|case| case.request.id == request.id).and_then(place);
        let mut earlier = Vec::from_iter(cases.iter().filter(|case| {
            case.request.experiment == request.experiment
                && place(case).is_some_and(|index| own.is_none_or(|own| index < own))
        }));
        earlier.sort_by_key(|case| place(case));

        let (triggers, mut reasons) = (&self.triggers, Vec::new());
        // A name alone would let any circuit pass under that of an approved experiment.
        let is_same = |case: &&Case| {
            (&case.request.device, case.request.circuit) == (&request.device, request.circuit)
        };
        if triggers.first_run && !earlier.iter().any(is_same) {
            reasons.push(format!(
                "it is this experiment's first run of this circuit on {}",
                request.device
            ));
        }
        if let Some((cost, limit)) = self.cost(&request.device, scope).zip(triggers.cost_above)
            && cost > limit
        {
            reasons.push(format!("its estimated cost of {cost:.2} is above {limit}"));
        }
        let flagged = triggers.operations.intersection(&scope.operations);
        reasons.extend(flagged.map(|operation| format!("it uses `{operation}`")));
        if let Some(last) = earlier.last().filter(|_| triggers.changed_prompt_or_model) {
            let changes = [
                ("prompt", last.request.prompt != request.prompt),
                ("model", last.request.model != request.model),
            ];
            let changed = changes.into_iter().filter(|(_, changed)| *changed);
            reasons.extend(
                changed.map(|(what, _)| {
                    format!("the {what} has changed since the experiment last ran")
                }),
            );
        }
        match scope.checks {
            CheckStatus::Passed => {}
            CheckStatus::Skipped if triggers.checks => {
                reasons.push("a check could not be made".into())
            }
            CheckStatus::Flagged if triggers.checks => {
                reasons.push("a check has flagged it".into())
            }
            CheckStatus::Failed => reasons.push("a check has failed".into()),
            CheckStatus::Skipped | CheckStatus::Flagged => {}
        }
        let before = cases.iter().take_while(|case| case.request.id != request.id);
        let entries =
            before.filter(|case| case.request.plan == request.plan).flat_map(|case| &case.entries);
        let rejection = entries.filter_map(|entry| {
            let Fact::Decided { by, signed, .. } = &entry.fact else { return None };
            let no =
                signed.unverified().ok().filter(|it: &Decision| it.verdict == Verdict::Reject)?;
            let comment = no.comment.map(|text| format!(": {text}")).unwrap_or_default();
            Some(format!(
                "{by} has rejected the earlier request {} for this plan{comment}",
                no.request
            ))
        });
        reasons.extend(rejection.last());
        reasons
    }
}

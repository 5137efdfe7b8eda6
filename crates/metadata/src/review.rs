//! What is hard to believe in a record, and what it lacks to be published.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};

use crate::{Email, Fraction, Mode, Record, Retention, State};

/// Trapped ions and atoms do live longer, but a time above this is more often in the wrong unit.
const LONG_LIFETIME_SECONDS: f64 = 1.0;
const OLD_CALIBRATION_SECONDS: i64 = 30 * 86_400;

impl Record {
    /// Each field with a value that is possible but unlikely, and why.
    pub fn doubts(&self) -> Vec<(&'static str, String)> {
        let (it, mut doubts) = (&self.technical, Vec::new());
        for (name, times) in [("t1_seconds", &it.t1_seconds), ("t2_seconds", &it.t2_seconds)] {
            if let Some((qubit, time)) = times
                .iter()
                .flatten()
                .find(|(_, time)| !(1e-9..=LONG_LIFETIME_SECONDS).contains(*time))
            {
                let which = name[..2].to_uppercase();
                doubts.push((name, format!("a {which} of {time} seconds on qubit {qubit} is implausible, except for ions and atoms; is it in microseconds?")));
            }
        }
        let t1 = |qubit| it.t1_seconds.as_ref()?.get(qubit);
        if let Some((qubit, _)) = it
            .t2_seconds
            .iter()
            .flatten()
            .find(|&(qubit, t2)| t1(qubit).is_some_and(|t1| *t2 > 2.0 * t1))
        {
            doubts.push(("t2_seconds", format!("T2 on qubit {qubit} is above twice its T1")));
        }
        let mut doubt =
            |name, is_so: bool, why: &str| doubts.extend(is_so.then(|| (name, why.to_owned())));
        let any = |values: &Option<BTreeMap<String, Fraction>>, test: fn(f64) -> bool| {
            values.iter().flatten().any(|(_, it)| test(it.0))
        };
        for (name, values) in [
            ("single_qubit_gate_fidelity", &it.single_qubit_gate_fidelity),
            ("two_qubit_gate_fidelity", &it.two_qubit_gate_fidelity),
        ] {
            doubt(
                name,
                any(values, |it| it < 0.5),
                "a fidelity is below 0.5; is it an error rate?",
            );
        }
        doubt(
            "readout_error",
            any(&it.readout_error, |it| it > 0.5),
            "a readout error is above 0.5; is it a fidelity?",
        );
        let active = it.active_qubits.as_deref().unwrap_or_default();
        doubt(
            "active_qubits",
            it.qubit_count.is_some_and(|count| active.len() as u64 > count),
            "there are more active qubits than qubits",
        );
        let is_unmeasured = |qubit: &u64| {
            it.readout_error.as_ref().is_some_and(|all| !all.contains_key(&qubit.to_string()))
        };
        doubt(
            "active_qubits",
            active.iter().any(is_unmeasured),
            "some active qubits have no `readout_error`",
        );
        doubt(
            "cryostat_temperature_k",
            it.cryostat_temperature_k.is_some_and(|k| !(1e-4..=10.0).contains(&k)),
            "this is no cryostat's temperature in kelvin; is it in millikelvin?",
        );
        let between = self
            .descriptive
            .created_at
            .zip(it.calibration_timestamp)
            .map(|(run, calibration)| (run.0 - calibration.0).num_seconds());
        let differs = it
            .calibration_age_seconds
            .zip(between)
            .is_some_and(|(given, found)| given.abs_diff(found) > 86_400);
        doubt("calibration_age_seconds", differs, "the two timestamps give another age");
        doubt(
            "calibration_timestamp",
            between.is_some_and(|age| age.abs() > OLD_CALIBRATION_SECONDS),
            "the calibration is more than 30 days from the experiment",
        );
        doubt(
            "created_at",
            self.descriptive
                .created_at
                .is_some_and(|it| it.0 > Utc::now() + chrono::TimeDelta::days(1)),
            "this is in the future",
        );
        let job = self.provenance.job_wallclock_start.zip(self.provenance.job_wallclock_end);
        doubt(
            "job_wallclock_end",
            job.is_some_and(|(start, end)| end < start),
            "the job ends before it starts",
        );
        doubt(
            "license",
            self.governance.license.is_some() && !self.has_spdx_license(),
            "this is no SPDX expression, such as CC-BY-4.0, and `publish` needs one",
        );
        doubt(
            "authors",
            self.descriptive.authors.iter().flatten().any(|it| !it.other.is_empty()),
            "an author has a key besides name, affiliation, orcid, email and is_organization",
        );
        doubts
    }

    /// Each thing that publication needs, and whether it is there.
    pub fn requirements(&self) -> Vec<(&'static str, bool)> {
        let (about, it, origins) = (&self.descriptive, &self.technical, &self.provenance);
        let is_text =
            |text: &Option<String>| text.as_ref().is_some_and(|text| !text.trim().is_empty());
        let is_listed =
            |list: &Option<Vec<String>>| list.as_ref().is_some_and(|list| !list.is_empty());
        let traces = [&origins.code_commit, &origins.provenance_log, &origins.source_notebook];
        let mut needs = vec![
            ("title", is_text(&about.title)),
            ("description", is_text(&about.description)),
            ("authors", about.authors.iter().flatten().any(|it| !it.name.trim().is_empty())),
            ("license (an SPDX expression)", self.has_spdx_license()),
            ("contact", self.contact().is_some()),
            (
                "mode, and backend or hardware_model",
                it.mode.is_some() && (is_text(&it.backend) || is_text(&it.hardware_model)),
            ),
            (
                "provenance (code_commit, source_job_ids, source_notebook, provenance_log or preprocessing_steps)",
                traces.into_iter().any(is_text)
                    || is_listed(&origins.source_job_ids)
                    || is_listed(&origins.preprocessing_steps),
            ),
            ("checksums", it.checksums.as_ref().is_some_and(|all| !all.is_empty())),
        ];
        if it.mode == Some(Mode::Hardware) {
            let has_figures = self.readout_error().or(self.gate_fidelity()).is_some()
                || it.calibration_summary.is_some();
            needs.push((
                "calibration (calibration_timestamp, and error rates or a calibration_summary)",
                it.calibration_timestamp.is_some() && has_figures,
            ));
        }
        needs
    }

    /// Where to ask about it.
    pub fn contact(&self) -> Option<&Email> {
        self.descriptive
            .contact
            .as_ref()
            .or_else(|| self.descriptive.authors.iter().flatten().find_map(|it| it.email.as_ref()))
    }

    /// The mean over pairs, or else over single qubits.
    pub fn gate_fidelity(&self) -> Option<f64> {
        mean(&self.technical.two_qubit_gate_fidelity)
            .or(mean(&self.technical.single_qubit_gate_fidelity))
    }

    /// The mean over qubits.
    pub fn readout_error(&self) -> Option<f64> {
        mean(&self.technical.readout_error)
    }

    /// From when its files may be deleted. Those of a version that was ever published never may.
    pub fn expiry(&self) -> Option<DateTime<Utc>> {
        let it = &self.governance;
        let may_go = self.state() == State::Archived
            && it.published_at.is_none()
            && it.retention_class != Some(Retention::Permanent);
        let at_once =
            (it.retention_class == Some(Retention::Temporary)).then_some(DateTime::UNIX_EPOCH);
        it.retain_until.map(|time| time.0).or(at_once).filter(|_| may_go)
    }

    fn has_spdx_license(&self) -> bool {
        self.governance.license.as_ref().is_some_and(|text| spdx::Expression::parse(text).is_ok())
    }
}

fn mean(values: &Option<BTreeMap<String, Fraction>>) -> Option<f64> {
    values
        .as_ref()
        .filter(|all| !all.is_empty())
        .map(|all| all.values().map(|it| it.0).sum::<f64>() / all.len() as f64)
}

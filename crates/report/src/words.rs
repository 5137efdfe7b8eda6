//! Values in words, as pages and the terminal both show them.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use shotbook_manifest::{Manifest, Provenance};
use shotbook_plan::{Authorship, Plan};

/// Names with their values.
pub type Fields = Vec<(&'static str, String)>;

const PROMPT_CHARS: usize = 300;
const VALUES_SHOWN: usize = 4;

/// A count, with a comma between thousands.
pub fn count(number: u64) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", count(number / 1000), number % 1000)
    }
}

/// A text of at most so many characters.
pub fn cut(text: &str, most: usize) -> String {
    if text.chars().count() <= most { text.into() } else { format!("{text:.*}…", most - 1) }
}

/// A time, to the second.
pub fn time(time: DateTime<Utc>) -> String {
    time.format("%Y-%m-%d %H:%M:%S UTC").to_string()
}

/// An observable with its coefficient.
pub fn term(coefficient: f64, label: &str) -> String {
    if coefficient == 1.0 { label.into() } else { format!("{coefficient} {label}") }
}

/// A parameter's value, to four digits unless it is whole.
pub fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    match value.abs() {
        _ if value.fract() == 0.0 && value.abs() < 1e16 => (value + 0.0).to_string(),
        1e-4..1e6 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}

/// The first few values of a point.
pub fn place(values: &BTreeMap<String, f64>) -> String {
    let shown =
        values.iter().take(VALUES_SHOWN).map(|(name, &value)| format!("{name}={}", number(value)));
    Vec::from_iter(shown).join(", ") + if values.len() > VALUES_SHOWN { ", ..." } else { "" }
}

/// A field on a plan's noise factors, if it has any.
pub fn zne(plan: &Plan) -> Option<(&'static str, String)> {
    let factors = Vec::from_iter(plan.zne.as_ref()?.factors.iter().map(u32::to_string)).join(", ");
    Some((
        "extrapolation",
        format!("from the noise factors {factors}, with {} shots at each", plan.shadow_size),
    ))
}

/// Four, or as many as show two digits of an interval of this width.
pub fn decimals(width: f64) -> usize {
    if width > 0.0 { (1.0 - width.log10().floor()).clamp(4.0, 15.0) as usize } else { 4 }
}

/// Fields of which only the first has the name.
pub fn listed(
    name: &str,
    values: impl IntoIterator<Item = String>,
) -> impl Iterator<Item = (&str, String)> {
    std::iter::once(name).chain(std::iter::repeat("")).zip(values)
}

/// The noise in a dataset's shots. `None` if they have none, or if it is not known what drew them.
pub fn noise(manifest: &Manifest) -> Option<String> {
    let (plan, source) = (manifest.own_plan()?, &manifest.noise_source);
    if plan.device().is_some() {
        return Some("the device's own".into());
    }
    let parts = Some(plan.noise.parts().join(", ")).filter(|parts| !parts.is_empty())?;
    Some(match (&source.profile, &source.device) {
        (Some(profile), _) => format!("{profile} ({parts})"),
        (_, Some(device)) => {
            let [name, time] = [&device.name, &device.calibrated_at]
                .map(|text| text.as_deref().unwrap_or("unknown"));
            format!("qubits {:?} of {name}, calibrated {time} ({parts})", device.qubits)
        }
        _ => parts,
    })
}

/// Where a dataset came from.
pub fn provenance(provenance: &Provenance) -> Fields {
    let mut fields = Vec::from_iter(provenance.parent.map(|id| ("parent", id.to_string())));
    fields.extend(authorship(&provenance.authorship));
    if let Some(imported) = &provenance.imported {
        fields.push(("imported from", imported.format.clone()));
        fields.extend(imported.files.iter().map(|f| ("", format!("{} {}", f.sha256, f.name))));
    }
    if let Some(device) = &provenance.device {
        fields.push(("request", format!("{} by {}", device.request, device.requested.by)));
        let approvals = device.approvals.iter().map(|it| format!("{}, {}", it.by, time(it.time)));
        fields.extend(listed("approved by", approvals));
        fields.extend(listed("jobs", device.jobs.iter().map(|job| job.id.clone())));
    }
    fields
}

/// Who or what wrote an experiment, and where it ran.
pub fn authorship(authorship: &Authorship) -> Fields {
    let git = authorship.git.as_ref().map(|git| {
        let dirty = if git.dirty { ", with uncommitted changes" } else { "" };
        format!("{}{dirty}", git.commit.as_deref().unwrap_or("no commit"))
    });
    let environment = authorship.environment.as_ref();
    let software = environment.map(|it| {
        Vec::from_iter(it.software.iter().map(|s| format!("{} {}", s.name, s.version))).join(", ")
    });
    let fields = [
        ("agent", authorship.agent.clone()),
        ("model", authorship.model.clone()),
        ("prompt", authorship.prompt.as_ref().map(|text| cut(text.trim(), PROMPT_CHARS))),
        ("git", git),
        ("software", software),
        ("container", environment.and_then(|it| it.container_digest.clone())),
    ];
    fields.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
}

/// A field on what the engine's truncation may have done, if it truncates.
pub fn truncation(manifest: &Manifest) -> Option<(&'static str, String)> {
    let bound = manifest.origin.truncation_bound?;
    let counted = if manifest.own_plan()?.widening() > 0.0 {
        "the intervals include"
    } else {
        "counts as rounding"
    };
    Some(("truncation", format!("moves a Pauli string by {bound:e} at most, which {counted}")))
}

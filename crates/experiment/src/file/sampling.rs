//! How a run is to be measured, once flags and defaults are applied.

use std::num::NonZeroU64;

use shotbook_plan::{MitigationMethod, Scheme, Variant, Zne};
use shotbook_shadows::{BasisCycle, Splitting, Tailoring};
use shotbook_text::yaml::Placed;
use shotbook_text::{Given, Origin};

use super::entry::Entry;
use crate::Overrides;

const DEFAULT_SHADOW_SIZE: u64 = 4096;

pub(super) struct Sampling {
    pub scheme: Scheme,
    pub tailoring: Tailoring,
    pub amount: Amount,
    pub shots_per_setting: NonZeroU64,
    pub mitigation: Option<MitigationMethod>,
    pub mem_shots: Option<u64>,
    pub zne: Option<Zne>,
    /// One for each key that has no effect.
    pub notes: Vec<String>,
}

pub(super) enum Amount {
    Shots(u64),
    Precision(Given<f64>),
}

impl Sampling {
    pub(super) fn of(entry: &Entry, flags: &Overrides) -> Self {
        // Naming a rule or a method asks for the scheme or the variant that uses it.
        let tailored = || Scheme::Tailored(BasisCycle::default());
        let for_optimized = [
            ("prior", entry.prior.as_ref().map(|it| &it.node)),
            ("max_settings", entry.max_settings.as_ref().map(|it| &it.node)),
            (
                "entangling",
                entry.entangling.as_ref().filter(|it| it.value.is_some()).map(|it| &it.node),
            ),
        ];
        let optimized = Scheme::Optimized(Splitting::wanted(
            value(&entry.prior).unwrap_or_default(),
            value(&entry.max_settings),
            value(&entry.entangling).flatten(),
        ));
        let mut scheme = (flags.scheme.clone().or(flags.tailoring.map(|_| tailored())))
            .or(entry.scheme.clone().or(entry.tailoring.as_ref().map(|_| tailored())))
            .or(for_optimized.iter().any(|(_, node)| node.is_some()).then(|| optimized.clone()))
            .unwrap_or_default();
        let is_optimized = matches!(scheme, Scheme::Optimized(_));
        if is_optimized {
            scheme = optimized;
        }
        let variant = (flags.variant.or(flags.mitigation().map(|_| Variant::V1)))
            .or(entry.variant.or(entry.mitigation.as_ref().map(|_| Variant::V1)));
        let mitigation = (variant == Some(Variant::V1))
            .then(|| flags.mitigation().or(value(&entry.mitigation)).unwrap_or_default());
        let amount = match (flags.shadow_size, flags.precision, &entry.precision) {
            (Some(shots), ..) => Amount::Shots(shots),
            (_, Some(reach), _) => Amount::Precision(Origin::Flag("--precision").give(reach)),
            (_, _, Some(reach)) => Amount::Precision(reach.clone().into()),
            _ => Amount::Shots(value(&entry.shadow_size).unwrap_or(DEFAULT_SHADOW_SIZE)),
        };

        let mut notes = Vec::new();
        if flags.variant.is_none() && mitigation.is_none() {
            let mem_shots = entry.mem_shots.iter().filter(|shots| shots.value > 0);
            let unused = (mem_shots.map(|shots| ("mem_shots", &shots.node)))
                .chain(entry.mitigation.iter().map(|method| ("mitigation", &method.node)));
            notes.extend(unused.map(|(key, node)| {
                let place = node.location();
                format!("{place}: `{key}` is not used, because only variant `v1` calibrates")
            }));
        }
        if flags.scheme.is_none() && !matches!(scheme, Scheme::Tailored(_)) {
            notes.extend(entry.tailoring.iter().map(|rule| {
                let place = rule.node.location();
                format!("{place}: `tailoring` is not used, because the scheme is not `tailored`")
            }));
        }
        for (key, node) in
            for_optimized.into_iter().filter(|_| flags.scheme.is_none() && !is_optimized)
        {
            notes.extend(node.map(|node| {
                format!(
                    "{}: `{key}` is not used, because the scheme is not `optimized`",
                    node.location()
                )
            }));
        }
        let repeats = flags.shots_per_setting.or(entry.shots_per_setting);
        Self {
            scheme,
            tailoring: flags.tailoring.or(value(&entry.tailoring)).unwrap_or_default(),
            amount,
            shots_per_setting: repeats.unwrap_or(NonZeroU64::MIN),
            mitigation,
            mem_shots: flags.mem_shots.or(value(&entry.mem_shots)),
            zne: flags.zne.clone().or(entry.zne.clone()),
            notes,
        }
    }

    /// The end of a conventional slug, such as `v0-n3-s4096`.
    pub(super) fn slug_tail(&self, num_qubits: usize) -> String {
        let variant = self.mitigation.as_ref().map_or(Variant::V0, |_| Variant::V1);
        let amount = match &self.amount {
            Amount::Shots(shots) => format!("s{shots}"),
            Amount::Precision(reach) => format!("p{:?}", reach.value),
        };
        let repeats = self.shots_per_setting.get();
        let method = self.mitigation.as_ref().filter(|&it| *it != MitigationMethod::default());
        let extras = [
            (repeats > 1).then(|| format!("-r{repeats}")),
            (self.scheme != Scheme::Uniform).then(|| format!("-{}", self.scheme.name())),
            method.map(|method| format!("-{method}")),
            self.zne.as_ref().map(|_| "-zne".into()),
        ];
        format!(
            "{variant}-n{num_qubits}-{amount}{}",
            String::from_iter(extras.into_iter().flatten())
        )
    }
}

fn value<T: Clone>(placed: &Option<Placed<T>>) -> Option<T> {
    placed.as_ref().map(|placed| placed.value.clone())
}

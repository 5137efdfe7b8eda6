//! A run's slug: the one that it gives, or one made from what it does.

use shotbook_names::{Slug, SlugError};
use shotbook_plan::{Backend, Run};
use shotbook_text::Diagnostic;
use shotbook_text::yaml::Placed;

use super::{Resolver, origin_of};
use crate::file::entry::Entry;
use crate::file::sampling::Sampling;
use crate::file::sets::{Sets, series};
use crate::preparation::NamedCircuit;

/// The most characters of a file's name in a slug, which leaves room for the other parts.
const STEM_CHARS: usize = 60;
const DEVICE_CHARS: usize = 24;

impl Resolver<'_> {
    pub(super) fn conventional_slug(
        &self,
        entry: &Entry,
        sampling: &Sampling,
        named: &NamedCircuit,
        sets: &Sets,
    ) -> Result<Slug, Diagnostic> {
        let stem = Slug::prefix_from(&named.stem);
        let slug = format!(
            "{}-{:.STEM_CHARS$}{}{}-{}{}",
            Slug::prefix_from(self.phase()),
            if stem.is_empty() { "circuit" } else { &stem },
            named.release.as_deref().map(series).unwrap_or_default(),
            sets.slug_part,
            sampling.slug_tail(named.program.num_qubits()),
            match self.backend(entry)?.0 {
                Backend::Device(name) =>
                    format!("-{:.DEVICE_CHARS$}", name.rsplit(':').next().unwrap_or_default()),
                _ => String::new(),
            },
        );
        slug.parse().map_err(|error| {
            let reason = match error {
                SlugError::TooLong(_) => "is too long",
                _ => "has no ASCII letter or digit",
            };
            origin_of(self.header.phase.as_ref(), entry)
                .error(format!("a slug cannot be made from this phase, which {reason}"))
                .with_help("change the phase, or give each run a `reference_slug`")
        })
    }
}

pub(super) fn given_slug(slug: &Placed<String>) -> Result<Slug, Diagnostic> {
    (slug.value.parse())
        .map_err(|error: SlugError| slug.node.error(error.to_string()).with_help(error.help()))
}

/// Under `--force`, two plans with one slug would each displace the other, on every run of the file.
pub(super) fn check_slug_is_free<'a>(
    entry: &Entry,
    run: &Run,
    mut earlier: impl Iterator<Item = &'a Run>,
) -> Result<(), Diagnostic> {
    let slug = run.slug.as_str();
    let Some(holder) = earlier.find(|other| other.slug.as_str().eq_ignore_ascii_case(slug)) else {
        return Ok(());
    };
    let differences = run.plan.differences(&holder.plan);
    if differences.is_empty() {
        return Ok(());
    }
    let fields: Vec<&str> = differences.iter().map(|d| d.field).collect();
    let message = format!(
        "an earlier run has the slug `{slug}` too, but differs in `{}`",
        fields.join("`, `")
    );
    Err(origin_of(entry.slug.as_ref(), entry)
        .error(message)
        .with_help("give this run a `reference_slug` of its own"))
}

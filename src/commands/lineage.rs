//! `shotbook lineage`

use serde_json::{Value, json};
use shotbook_client::{Client, Error};
use shotbook_manifest::{Artifact, Manifest, Transform, prov_json};
use shotbook_report::words::provenance;

use super::dataset::DatasetArg;
use crate::exit_status::Status;
use crate::output::{self, Format};
use crate::tables;

const ARTIFACTS_SHOWN: usize = 2;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub(super) dataset: DatasetArg,
    /// Print it as W3C PROV-JSON
    #[arg(long)]
    prov: bool,
    #[command(flatten)]
    format: Format,
}

pub(super) async fn execute(client: &Client, options: Options) -> Result<Status, Error> {
    let chain = client.lineage(options.dataset.resolve()?).await?;
    if options.prov {
        output::print_json(&prov_json(&chain))?;
    } else {
        let link = |it: &Manifest| json!({ "id": it.id, "slug": it.slug, "version": it.version, "origin": it.origin, "provenance": it.provenance });
        let json = json!({ "datasets": Value::from_iter(chain.iter().map(link)) });
        options.format.print(&json, || Vec::from_iter(chain.iter().map(text)).join("\n\n"))?;
    }
    Ok(Status::Done)
}

fn text(manifest: &Manifest) -> String {
    let mut fields = vec![
        ("id", manifest.id.to_string()),
        ("registered", tables::time(manifest.metadata.reference_dataset.registered_at)),
        ("backend", manifest.origin.engine.clone()),
    ];
    fields.extend(provenance(&manifest.provenance));
    let names = |artifacts: &[Artifact]| {
        let shown = artifacts.iter().take(ARTIFACTS_SHOWN).map(|it| {
            format!("{} {:.8}", shotbook_report::words::cut(&it.name, 24), it.digest.hex())
        });
        let more = artifacts
            .len()
            .checked_sub(ARTIFACTS_SHOWN + 1)
            .map(|more| format!("{} more", more + 1));
        Vec::from_iter(shown.chain(more)).join(", ")
    };
    let step = |step: &Transform| [step.name.clone(), names(&step.inputs), names(&step.outputs)];
    let steps =
        tables::columns(["step", "from", "to"], manifest.provenance.transforms.iter().map(step));
    format!("{}\n{}\n\n{steps}", manifest.name(), tables::fields(fields))
}

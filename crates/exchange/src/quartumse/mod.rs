//! A QuartumSE data folder: `manifests/ID.json` and `shots/ID.parquet`.
//!
//! Its manifests hold absolute paths, which lead nowhere once the folder is moved. So files are
//! looked for by their place beside the manifest, and recognised by their checksums.

mod calibration;
mod shots;

use std::fs;
use std::path::{Path, PathBuf};

use shotbook_experiment::{PauliOrder, parse_observable};
use shotbook_manifest::Draft;
use shotbook_plan::{Labels, Limits, Mitigation, Plan, Program, Software};
use shotbook_shadows::Observable;
use shotbook_text::yaml::{self, Node};
use shotbook_text::{Diagnostic, Source};

use crate::{File, Foreign, Format, slug_from};

pub(crate) fn is_manifest(text: &str) -> bool {
    text.trim_start().starts_with('{') && text.contains("\"shot_data_path\"")
}

/// The manifests of a data folder, oldest first.
pub(crate) fn manifests(folder: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    let inner = folder.join("manifests");
    let entries = fs::read_dir(if inner.is_dir() { &inner } else { folder })
        .map_err(|error| Diagnostic::new(format!("cannot read `{}`: {error}", folder.display())))?;
    let mut found = Vec::new();
    for path in entries.flatten().map(|entry| entry.path()) {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        // Shotbook's own manifests, which may share the folder, have an `@` in their names.
        if name.ends_with(".json")
            && name != "reference_index.json"
            && !name.contains('@')
            && !name.starts_with('.')
        {
            let root = Source::read(&path).and_then(yaml::parse);
            let time = root.and_then(|root| Fields(root).text(&["created_at"]));
            // One that cannot be read is reported when its turn comes.
            found.push((time.ok().flatten(), path));
        }
    }
    if found.is_empty() {
        return Err(Diagnostic::new(format!(
            "`{}` holds no QuartumSE manifests",
            folder.display()
        ))
        .with_help("name the folder that has `manifests/` and `shots/`, or one file of shots"));
    }
    found.sort();
    Ok(found.into_iter().map(|(_, path)| path).collect())
}

pub(crate) fn read(file: &File, source: Source) -> Result<Foreign, Diagnostic> {
    let text = source.text().to_owned();
    let fields = Fields(yaml::parse(source)?);
    let folder = file.path.parent().unwrap_or(Path::new("")).join("..");
    let named = fields.required(&["shot_data_path"])?;
    let name = parts(&named.text()?).pop().unwrap_or_default();
    let shot_file = File::read(&folder.join("shots").join(name)).map_err(|error| {
        named.place(error.with_help("put the shot file in `shots/`, beside `manifests/`"))
    })?;
    let mut notes = Vec::new();
    match fields.get(&["shot_data_checksum"])? {
        Some(recorded) if !shot_file.has_checksum(&recorded.text()?) => {
            let error = shot_file.error("does not have the checksum that its manifest records");
            return Err(recorded.place(error.with_help("restore the file from a backup")));
        }
        Some(_) => {}
        None => notes.push("its manifest has no checksum of the shots to compare".into()),
    }
    let width = fields.required(&["circuit", "num_qubits"])?;
    let num_qubits = width.whole()? as usize;
    let collector = crate::collect::Collector::new(num_qubits).map_err(|e| width.place(e))?;
    let shots = shots::read(&shot_file, num_qubits, collector)?;
    let count = shots.iter().map(|block| block.len() as u64).sum();

    let mut draft = draft(&fields, num_qubits)?;
    let mut files = vec![file.original(), shot_file.original()];
    let mem_shots = fields.get(&["mitigation", "parameters", "mem_shots"])?;
    let mitigation = match fields.text(&["shadows", "version"])?.as_deref() {
        None | Some("v0") => None,
        Some(_) => {
            let mut mitigation = Mitigation::default();
            mitigation.mem_shots = mem_shots.map_or(Ok(mitigation.mem_shots), |n| n.whole())?;
            Some(mitigation)
        }
    };
    match plan(&fields, count, mitigation) {
        Ok(plan) if plan.num_qubits() == num_qubits => draft.plan = Some(plan),
        Ok(_) => notes.push("its circuit is left out, since it is not as wide as the shots".into()),
        Err(error) => notes.push(format!("its circuit is left out: {}", error.message())),
    }
    if let Some(Mitigation { mem_shots, .. }) = mitigation {
        match calibration::find(&fields, &folder, num_qubits, mem_shots) {
            Ok((calibration, original)) => {
                draft.calibration = Some(calibration);
                files.push(original);
            }
            Err(error) => {
                notes.push(format!("readout error is not corrected: {}", error.message()))
            }
        }
    }

    let mut foreign = Foreign::new(Format::Quartumse, draft, shots, files);
    foreign.notes.extend(notes);
    if let Some(imported) = &mut foreign.draft.provenance.imported {
        imported.manifest = Some(text);
        for name in ["quartumse", "qiskit", "python"] {
            let version = fields.text(&[&format!("{name}_version")])?;
            imported.software.extend(version.map(|version| Software::new(name, version)));
        }
    }
    Ok(foreign)
}

fn draft(fields: &Fields, num_qubits: usize) -> Result<Draft, Diagnostic> {
    let label = |path: &[&str]| fields.get(path)?.as_ref().map(Node::label).transpose();
    let record = |key| label(&["metadata", "reference_dataset", key]);
    let slug = match record("slug")? {
        Some(slug) => slug_from(&slug),
        None => slug_from(&format!("quartumse-{}", fields.required(&["experiment_id"])?.text()?)),
    };
    let tags = fields.list(&["tags"])?;
    let mut labels = Labels::default();
    labels.experiment = record("experiment")?.or(label(&["experiment_name"])?).unwrap_or_default();
    labels.phase = record("phase")?.unwrap_or_default();
    labels.run_name = record("run_name")?.unwrap_or_else(|| slug.to_string());
    labels.backend_descriptor =
        record("backend_descriptor")?.or(label(&["backend", "backend_name"])?).unwrap_or_default();
    labels.tags = tags.iter().map(Node::label).collect::<Result<_, _>>()?;
    let observable = |item: Node| {
        let item = Fields(item);
        let pauli = item.required(&["pauli"])?;
        let parsed =
            pauli.keyword(|text| parse_observable(text, num_qubits, PauliOrder::Shotbook))?;
        let coefficient = item.get(&["coefficient"])?.map_or(Ok(1.0), |node| node.real())?;
        Ok(Observable::new(parsed.label, parsed.pauli, coefficient))
    };
    let observables = fields.list(&["observables"])?.into_iter().map(observable);
    Ok(Draft::new(slug, labels, observables.collect::<Result<_, Diagnostic>>()?))
}

fn plan(fields: &Fields, shots: u64, mitigation: Option<Mitigation>) -> Result<Plan, Diagnostic> {
    let program = Program::parse(&fields.required(&["circuit", "qasm3"])?.text()?)?;
    let seed = fields.get(&["random_seed"])?.map_or(Ok(Plan::DEFAULT_SEED), |seed| seed.whole())?;
    let mut plan = Plan::new(program, shots);
    plan.random_seed = seed;
    plan.mitigation = mitigation;
    Ok(plan.settle(&Limits::none())?)
}

/// The names in a path that may come from any operating system.
fn parts(path: &str) -> Vec<String> {
    let parts = path.split(['/', '\\']).filter(|part| !matches!(*part, "" | "." | ".."));
    parts.filter(|part| !part.contains(':')).map(str::to_owned).collect()
}

impl File {
    fn has_checksum(&self, hex: &str) -> bool {
        self.original().sha256.hex().eq_ignore_ascii_case(hex)
    }
}

/// Nested mappings, of which any may be missing.
struct Fields(Node);

impl Fields {
    fn get(&self, path: &[&str]) -> Result<Option<Node>, Diagnostic> {
        path.iter().try_fold(Some(self.0.clone()), |node, key| match node {
            Some(node) => Ok(node.mapping("a mapping")?.get(key).cloned()),
            None => Ok(None),
        })
    }

    fn required(&self, path: &[&str]) -> Result<Node, Diagnostic> {
        self.get(path)?.ok_or_else(|| {
            (self.0.error(format!("there is no `{}`", path.join("."))))
                .with_help("check that this is a manifest that QuartumSE wrote")
        })
    }

    fn text(&self, path: &[&str]) -> Result<Option<String>, Diagnostic> {
        self.get(path)?.as_ref().map(Node::text).transpose()
    }

    fn list(&self, path: &[&str]) -> Result<Vec<Node>, Diagnostic> {
        self.get(path)?.map_or(Ok(Vec::new()), |node| Ok(node.list("a list")?.to_vec()))
    }
}

//! Manifests as one document of W3C PROV-JSON.

use serde_json::{Map, Value, json};

use crate::{Artifact, Manifest};

/// Each dataset, step and artifact of these manifests, and who was behind them.
pub fn prov_json(manifests: &[Manifest]) -> Value {
    let prefix =
        json!({ "shotbook": "urn:shotbook:", "uuid": "urn:uuid:", "sha256": "urn:sha256:" });
    let mut document = Document { json: json!({ "prefix": prefix }), relations: 0 };
    manifests.iter().for_each(|manifest| document.add(manifest));
    document.json
}

struct Document {
    json: Value,
    relations: usize,
}

impl Document {
    fn add(&mut self, manifest: &Manifest) {
        let (provenance, origin) = (&manifest.provenance, &manifest.origin);
        let authorship = &provenance.authorship;
        let (dataset, run) = (format!("uuid:{}", manifest.id), format!("uuid:{}", origin.run_id));
        let time = manifest.metadata.reference_dataset.registered_at;
        // Python reads no more than microseconds.
        let time = time.to_rfc3339_opts(chrono::SecondsFormat::Micros, true);
        let environment = authorship.environment.as_ref();
        self.node(
            "entity",
            &dataset,
            json!({
                "prov:label": manifest.name().to_string(),
                "shotbook:digest": manifest.shot_data.digest,
                "shotbook:circuit": manifest.circuit.as_ref().map(|circuit| circuit.sha256),
            }),
        );
        self.node("activity", &run, json!({
            "prov:label": manifest.metadata.reference_dataset.run_name,
            "prov:endTime": time,
            "shotbook:backend": origin.engine,
            "shotbook:seed": manifest.plan.as_ref().map(|plan| plan.random_seed.to_string()),
            "shotbook:noise": manifest.plan.as_ref().map(|plan| json!(plan.noise).to_string()),
            "shotbook:prompt": authorship.prompt,
            "shotbook:gitCommit": authorship.git.as_ref().map(|git| &git.commit),
            "shotbook:gitDirty": authorship.git.as_ref().map(|git| git.dirty),
            "shotbook:environment": environment.map(|it| it.fingerprint),
            "shotbook:container": environment.map(|it| &it.container_digest),
            "shotbook:job": provenance.device.as_ref().map(|it| Vec::from_iter(it.jobs.iter().map(|job| &job.id))),
        }));
        self.relate("wasGeneratedBy", json!({ "prov:entity": dataset, "prov:activity": run }));
        if let Some(parent) = provenance.parent {
            let parent = format!("uuid:{parent}");
            self.relate(
                "wasDerivedFrom",
                json!({ "prov:generatedEntity": dataset, "prov:usedEntity": parent }),
            );
        }

        let software = json!({ "$": "prov:SoftwareAgent", "type": "prov:QUALIFIED_NAME" });
        let name = format!("{} {}", origin.software.name, origin.software.version);
        self.agent(&run, "executor", json!({ "prov:label": name, "prov:type": software }));
        if authorship.agent.is_some() || authorship.model.is_some() {
            self.agent(
                &run,
                "author",
                json!({ "prov:label": authorship.agent, "shotbook:model": authorship.model }),
            );
        }
        if let Some(device) = &provenance.device {
            self.agent(&run, "requester", json!({ "prov:label": device.requested.by }));
            for approval in &device.approvals {
                self.agent(&run, "approver", json!({ "prov:label": approval.by }));
            }
        }

        for transform in &provenance.transforms {
            let step = format!("shotbook:{}-{}", transform.name, origin.run_id);
            self.node("activity", &step, json!({ "prov:label": transform.name }));
            self.relate("wasStartedBy", json!({ "prov:activity": step, "prov:starter": run }));
            for (relation, artifacts) in
                [("used", &transform.inputs), ("wasGeneratedBy", &transform.outputs)]
            {
                for Artifact { name, digest } in artifacts {
                    self.node("entity", &digest.to_string(), json!({ "prov:label": name }));
                    self.relate(relation, json!({ "prov:entity": digest, "prov:activity": step }));
                }
            }
        }
        let shots = manifest.shot_data.digest;
        self.relate(
            "wasDerivedFrom",
            json!({ "prov:generatedEntity": dataset, "prov:usedEntity": shots }),
        );
    }

    /// Users' names may hold anything, so an agent is identified by their hash.
    fn agent(&mut self, run: &str, role: &str, attributes: Value) {
        let agent =
            format!("shotbook:agent-{:.16}", shotbook_names::Digest::of_json(&attributes).hex());
        self.node("agent", &agent, attributes);
        self.relate(
            "wasAssociatedWith",
            json!({ "prov:activity": run, "prov:agent": agent, "prov:role": role }),
        );
    }

    fn relate(&mut self, relation: &str, ends: Value) {
        self.relations += 1;
        self.node(relation, &format!("_:r{}", self.relations), ends);
    }

    /// PROV has no null.
    fn node(&mut self, kind: &str, id: &str, attributes: Value) {
        let known =
            attributes.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null());
        self.json[kind][id] =
            Map::from_iter(known.map(|(key, value)| (key.clone(), value.clone()))).into();
    }
}

//! Whether a JSON Schema still has all that an older one had.
//!
//! Schemas are compared by structure, through their references, so a type may be renamed or split.
//! Each is first spread into its *forms*: one for each type, constant and variant that it allows.
//! Every old form must be kept by one of the new forms.

use serde_json::{Value, json};

/// The documents that references point into.
pub(super) struct Schemas<'a> {
    pub(super) old: &'a Value,
    pub(super) new: &'a Value,
    /// What `types.json#` means in each.
    pub(super) old_types: &'a Value,
    pub(super) new_types: &'a Value,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flow {
    /// Release 1 writes it and we read it, so nothing more may be demanded of it.
    In,
    /// We write it.
    Out,
}

impl Schemas<'_> {
    #[track_caller]
    pub(super) fn check(&self, name: &str, old: &Value, new: &Value, flow: Flow) {
        if let Err(loss) = self.compare(name, old, new, flow) {
            panic!("{loss}");
        }
    }

    fn compare(&self, name: &str, old: &Value, new: &Value, flow: Flow) -> Result<(), String> {
        Comparison { schemas: self, flow, assumed: Vec::new() }.schema(name, old, new)
    }
}

struct Comparison<'a> {
    schemas: &'a Schemas<'a>,
    flow: Flow,
    /// Pairs that are being compared further up, which ends the descent into a recursive type.
    assumed: Vec<[Value; 2]>,
}

impl Comparison<'_> {
    fn schema(&mut self, place: &str, old: &Value, new: &Value) -> Result<(), String> {
        let pair = [old.clone(), new.clone()];
        if old.is_null() || self.assumed.contains(&pair) {
            return Ok(());
        }
        if new.is_null() {
            return Err(format!("{place} is gone"));
        }
        self.assumed.push(pair);
        let Schemas { old: old_root, new: new_root, old_types, new_types } = self.schemas;
        let candidates = forms(new, new_root, new_types);
        let outcome = forms(old, old_root, old_types).iter().try_for_each(|old| {
            let mut losses = Vec::new();
            for new in candidates.iter().filter(|new| is_same_kind(old, new)) {
                match self.form(place, old, new) {
                    Ok(()) => return Ok(()),
                    Err(loss) => losses.push(loss),
                }
            }
            // The longest path is that of the candidate that came nearest.
            let nearest = losses.into_iter().max_by_key(|loss| loss.matches('.').count());
            Err(nearest.unwrap_or_else(|| format!("{place} can no longer be {old}")))
        });
        self.assumed.pop();
        outcome
    }

    fn form(&mut self, place: &str, old: &Value, new: &Value) -> Result<(), String> {
        for list in ["properties", "patternProperties"] {
            for (name, field) in old[list].as_object().into_iter().flatten() {
                self.schema(&format!("{place}.{name}"), field, &new[list][name])?;
            }
        }
        for (k, item) in items(&old["prefixItems"]).iter().enumerate() {
            self.schema(&format!("{place}.{k}"), item, &new["prefixItems"][k])?;
        }
        for keyword in ["items", "additionalProperties"] {
            if old[keyword].is_object() {
                self.schema(&format!("{place}.*"), &old[keyword], &new[keyword])?;
            }
        }
        if self.flow == Flow::Out {
            return Ok(());
        }
        let was_required = items(&old["required"]);
        if let Some(name) = items(&new["required"]).iter().find(|it| !was_required.contains(it)) {
            return Err(format!("{place} now requires {name}"));
        }
        for bound in ["minimum", "minItems", "maximum", "maxItems", "maxLength"] {
            let is_tighter = match (old[bound].as_f64(), new[bound].as_f64()) {
                (Some(old), Some(new)) if bound.starts_with("min") => new > old,
                (Some(old), Some(new)) => new < old,
                (_, new) => new.is_some(),
            };
            if is_tighter {
                return Err(format!("{place} now has the {bound} {}", new[bound]));
            }
        }
        Ok(())
    }
}

fn is_same_kind(old: &Value, new: &Value) -> bool {
    let is_kept = |keyword| new[keyword].is_null() || new[keyword] == old[keyword];
    // A constant's type need not be written.
    if new["const"].is_null() { is_kept("type") } else { is_kept("const") }
}

fn forms(schema: &Value, root: &Value, types: &Value) -> Vec<Value> {
    let Some(keywords) = schema.as_object() else {
        return Vec::from_iter((*schema == true).then(|| json!({})));
    };
    let choice = ["$ref", "oneOf", "anyOf", "enum", "type"].into_iter().find(|keyword| {
        keywords.get(*keyword).is_some_and(|it| *keyword != "type" || it.is_array())
    });
    let Some(choice) = choice else { return vec![schema.clone()] };
    let mut rest = keywords.clone();
    rest.remove("$defs");
    let options = rest.remove(choice).unwrap();
    let options = match choice {
        "$ref" => {
            let (file, pointer) = options.as_str().unwrap().split_once('#').unwrap();
            let target = root.pointer(pointer).filter(|_| file.is_empty());
            vec![target.or(types.pointer(pointer)).unwrap().clone()]
        }
        "enum" => items(&options).iter().map(|it| json!({ "const": it })).collect(),
        "type" => items(&options).iter().map(|it| json!({ "type": it })).collect(),
        _ => items(&options).into(),
    };
    let shared = forms(&rest.into(), root, types);
    let own = options.iter().flat_map(|option| forms(option, root, types));
    own.flat_map(|own| shared.iter().map(move |shared| merged(own.clone(), shared))).collect()
}

/// A variant with the keywords that stand beside its list, as those of a flattened enum do.
fn merged(mut form: Value, shared: &Value) -> Value {
    for (keyword, value) in shared.as_object().unwrap() {
        match (&mut form[keyword], value) {
            (Value::Object(own), Value::Object(more)) => own.extend(more.clone()),
            (Value::Array(own), Value::Array(more)) => own.extend(more.clone()),
            (own @ Value::Null, _) => *own = value.clone(),
            _ => {}
        }
    }
    form
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

#[test]
fn a_schema_may_gain_and_may_not_lose() {
    let old = json!({ "$ref": "#/$defs/Tree", "$defs": { "Tree": { "type": "object", "properties": {
        "colour": { "enum": ["red", "black"] },
        "size": { "type": ["integer", "null"], "maximum": 9 },
        "children": { "type": "array", "items": { "$ref": "#/$defs/Tree" } },
    }, "required": ["colour"] } } });
    for (before, after, is_read, is_written) in [
        ("Tree", "Node", true, true),
        (r#""black""#, r#""black","green""#, true, true),
        (r#""size":"#, r#""weight":true,"size":"#, true, true),
        (r#"["colour"]"#, r#"["colour","size"]"#, false, true),
        ("9", "8", false, true),
        (r#","black""#, "", false, false),
        (r#","null""#, "", false, false),
        ("integer", "string", false, false),
        ("children", "branches", false, false),
    ] {
        let new: Value = old.to_string().replace(before, after).parse().unwrap();
        let schemas = Schemas { old: &old, new: &new, old_types: &old, new_types: &new };
        let kept = [Flow::In, Flow::Out].map(|flow| schemas.compare("", &old, &new, flow).is_ok());
        assert_eq!(kept, [is_read, is_written], "{before} to {after}");
    }
}

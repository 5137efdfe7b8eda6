//! JSON in which a type may stand for a value. `tests/golden/v1-interface/README.md` has the rules.

use serde_json::Value;

/// Sums may be taken in another order.
const TOLERANCE: f64 = 1e-9;

/// The first place at which `found` does not fit the `pattern`.
pub(super) fn compare(place: &str, pattern: &Value, found: &Value) -> Result<(), String> {
    let fits = match (pattern, found) {
        (Value::Object(fields), Value::Object(found)) => {
            return fields.iter().try_for_each(|(key, pattern)| {
                let place = format!("{place}.{key}");
                compare(&place, pattern, found.get(key).ok_or_else(|| format!("{place} is gone"))?)
            });
        }
        (Value::Array(patterns), Value::Array(items)) => {
            return match &patterns[..] {
                [first, rest @ ..] if first == "..." => {
                    rest.iter().try_for_each(|pattern| find(place, pattern, items))
                }
                _ if patterns.len() != items.len() => {
                    Err(format!("{place} had {} items, and is {found}", patterns.len()))
                }
                _ => (0..items.len())
                    .try_for_each(|k| compare(&format!("{place}[{k}]"), &patterns[k], &items[k])),
            };
        }
        (Value::Number(old), Value::Number(new)) if old.is_f64() => {
            (old.as_f64().unwrap() - new.as_f64().unwrap()).abs() <= TOLERANCE
        }
        _ => match pattern.as_str() {
            Some("<any>") => true,
            Some("<boolean>") => found.is_boolean(),
            Some("<integer>") => found.is_i64() || found.is_u64(),
            Some("<number>") => found.is_number(),
            Some("<string>") => found.is_string(),
            _ => pattern == found,
        },
    };
    if fits { Ok(()) } else { Err(format!("{place} was {pattern}, and is {found}")) }
}

fn find(place: &str, pattern: &Value, items: &[Value]) -> Result<(), String> {
    let mut misses = format!("no item of {place} fits {pattern}");
    for (k, item) in items.iter().enumerate() {
        match compare(&format!("{place}[{k}]"), pattern, item) {
            Ok(()) => return Ok(()),
            Err(miss) => misses += &format!("\n  {miss}"),
        }
    }
    Err(misses)
}

#[test]
fn a_pattern_allows_additions_and_nothing_else() {
    for (pattern, found, fits) in [
        (r#"{"a": "<integer>"}"#, r#"{"a": 1, "b": 2}"#, true),
        (r#"{"a": "<integer>"}"#, r#"{"a": 1.5}"#, false),
        (r#"{"a": "<any>"}"#, r#"{"b": null}"#, false),
        ("[0.5]", "[0.5000000000001]", true),
        ("[0.5]", "[0.500001]", false),
        ("[1, 2]", "[2, 1]", false),
        ("[1]", "[1, 2]", false),
        (r#"["...", 2, 1]"#, "[1, 3, 2]", true),
        (r#"["...", 2, 1]"#, "[1, 3]", false),
    ] {
        let [pattern, found]: [Value; 2] = [pattern, found].map(|it| it.parse().unwrap());
        assert_eq!(compare("", &pattern, &found).is_ok(), fits, "{pattern} and {found}");
    }
}

//! Canonical JSON (RFC 8785), which is what a digest of JSON is taken over.
//!
//! Every read of a manifest does this, so it works on the `Value` that is at hand. The general
//! serializer that the tests compare it with buffers each member, and is several times slower.

use serde_json::Value;

pub(crate) fn write(json: &Value, out: &mut Vec<u8>) {
    match json {
        Value::Null => out.extend_from_slice(b"null"),
        Value::Bool(true) => out.extend_from_slice(b"true"),
        Value::Bool(false) => out.extend_from_slice(b"false"),
        // Every number is a double, written as JavaScript writes it.
        Value::Number(number) => {
            let number = number.as_f64().expect("a number of JSON is near a double");
            out.extend_from_slice(ryu_js::Buffer::new().format_finite(number).as_bytes());
        }
        Value::String(text) => write_text(text, out),
        Value::Array(items) => {
            out.push(b'[');
            for (place, item) in items.iter().enumerate() {
                out.extend((place > 0).then_some(b','));
                write(item, out);
            }
            out.push(b']');
        }
        Value::Object(members) => {
            let mut members = Vec::from_iter(members);
            members.sort_unstable_by(|(a, _), (b, _)| a.encode_utf16().cmp(b.encode_utf16()));
            out.push(b'{');
            for (place, (key, value)) in members.into_iter().enumerate() {
                out.extend((place > 0).then_some(b','));
                write_text(key, out);
                out.push(b':');
                write(value, out);
            }
            out.push(b'}');
        }
    }
}

/// serde_json escapes exactly what the standard asks for.
fn write_text(text: &str, out: &mut Vec<u8>) {
    serde_json::to_writer(out, text).expect("a vector takes any bytes");
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    #[test]
    fn it_is_that_of_an_independent_implementation() {
        let characters = String::from_iter(
            (0..0x300).chain([0x2028, 0xfb33, 0x1f600]).filter_map(char::from_u32),
        );
        let keys = Value::from_iter(characters.chars().rev().map(|key| (format!("{key}k"), 0)));
        let bits = (0..5000u64).map(|k| f64::from_bits(k.wrapping_mul(0x9e37_79b9_7f4a_7c15)));
        let json = json!({
            "text": characters,
            "keys": keys,
            "doubles": Vec::from_iter(bits),
            "edges": [0, -0.0, 1.0, 1e21, 1e-7, 1e-6, 333_333_333.333_333_3, u64::MAX, i64::MIN],
            "": [[], {}, null, true, false, { "b": { "z": 1, "a": 2 }, "a": [1] }],
        });
        let mut ours = Vec::new();
        super::write(&json, &mut ours);
        assert_eq!(
            String::from_utf8(ours).unwrap(),
            serde_json_canonicalizer::to_string(&json).unwrap()
        );
    }
}

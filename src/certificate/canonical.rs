//! The canonical form of RFC 8785, for documents whose numbers are all integers.

use std::fmt::Write;

use serde_json::Value;

/// The bytes that are hashed and signed.
pub(crate) fn canonical_form(value: &Value) -> String {
    let mut text = String::new();
    append(&mut text, value);
    text
}

fn append(text: &mut String, value: &Value) {
    match value {
        Value::Array(items) => {
            text.push('[');
            for (i, item) in items.iter().enumerate() {
                text.push_str(if i == 0 { "" } else { "," });
                append(text, item);
            }
            text.push(']');
        }
        Value::Object(members) => {
            let mut members: Vec<_> = members.iter().collect();
            members.sort_by(|(a, _), (b, _)| a.encode_utf16().cmp(b.encode_utf16()));
            text.push('{');
            for (i, (key, member)) in members.into_iter().enumerate() {
                text.push_str(if i == 0 { "" } else { "," });
                append_string(text, key);
                text.push(':');
                append(text, member);
            }
            text.push('}');
        }
        Value::String(string) => append_string(text, string),
        other => text.push_str(&other.to_string()),
    }
}

fn append_string(text: &mut String, string: &str) {
    text.push('"');
    for character in string.chars() {
        match character {
            '"' => text.push_str("\\\""),
            '\\' => text.push_str("\\\\"),
            '\u{8}' => text.push_str("\\b"),
            '\t' => text.push_str("\\t"),
            '\n' => text.push_str("\\n"),
            '\u{c}' => text.push_str("\\f"),
            '\r' => text.push_str("\\r"),
            '\0'..' ' => {
                let _ = write!(text, "\\u{:04x}", u32::from(character));
            }
            _ => text.push(character),
        }
    }
    text.push('"');
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn keys_sort_by_utf16_and_strings_take_the_shortest_escapes() {
        let value = json!({"\u{fb33}": [], "😀": {}, "a": [1, -1, null, true], "K": "\"\\/\n\u{1f}\u{7f}é"});
        let expected = "{\"K\":\"\\\"\\\\/\\n\\u001f\u{7f}é\",\"a\":[1,-1,null,true],\"😀\":{},\"\u{fb33}\":[]}";
        assert_eq!(canonical_form(&value), expected);
    }
}

//! YAML as the tools of a Python project read it.
//!
//! The parser's own loader refuses a repeated key, which PyYAML takes, and knows no `<<` or `yes`.

use anyhow::{Result, bail};
use rustc_hash::FxHashMap;
use serde_json::{Map, Value};
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::TScalarStyle;

const MAX_DEPTH: usize = 100;
/// A few aliases of aliases can stand for billions of values.
const MAX_VALUES: usize = 100_000;

/// The first document. Tags are ignored, and numbers stay text.
pub fn parse(text: &str) -> Result<Value> {
    let parser = Parser::new_from_str(text.trim_start_matches('\u{feff}'));
    let mut loader = YamlLoader { parser, anchors: FxHashMap::default(), values: 0 };
    Ok(loader.next_value(0)?.unwrap_or_default())
}

/// The items of a list, or one value alone.
pub fn one_or_more(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

struct YamlLoader<'t> {
    parser: Parser<std::str::Chars<'t>>,
    /// Each with the number of values in it.
    anchors: FxHashMap<usize, (Value, usize)>,
    values: usize,
}

impl YamlLoader<'_> {
    /// `None` at the end of a list, a mapping or the text.
    fn next_value(&mut self, depth: usize) -> Result<Option<Value>> {
        let before = self.values;
        self.values += 1;
        if depth > MAX_DEPTH || self.values > MAX_VALUES {
            bail!("it is too large, or nested too deeply");
        }

        let (value, anchor) = match self.parser.next_token()?.0 {
            Event::StreamStart | Event::DocumentStart => return self.next_value(depth),
            Event::Scalar(text, style, anchor, _) => (scalar(text, style), anchor),
            Event::SequenceStart(anchor, _) => (Value::Array(self.items(depth)?), anchor),
            Event::MappingStart(anchor, _) => (mapping(self.items(depth)?), anchor),
            Event::Alias(anchor) => {
                let (value, size) = self.anchors.get(&anchor).cloned().unwrap_or_default();
                self.values += size;
                return Ok(Some(value));
            }
            _ => return Ok(None),
        };
        if anchor > 0 {
            self.anchors.insert(anchor, (value.clone(), self.values - before));
        }
        Ok(Some(value))
    }

    fn items(&mut self, depth: usize) -> Result<Vec<Value>> {
        std::iter::from_fn(|| self.next_value(depth + 1).transpose()).collect()
    }
}

fn scalar(text: String, style: TScalarStyle) -> Value {
    match text.as_str() {
        _ if style != TScalarStyle::Plain => text.into(),
        "true" | "True" | "TRUE" | "yes" | "Yes" | "on" => true.into(),
        "false" | "False" | "FALSE" | "no" | "No" | "off" => false.into(),
        "" | "~" | "null" | "Null" => Value::Null,
        _ => text.into(),
    }
}

/// From keys and values in turn.
fn mapping(items: Vec<Value>) -> Value {
    let (mut entries, mut items) = (Map::new(), items.into_iter());
    while let Some((key, value)) = items.next().zip(items.next()) {
        match key.as_str() {
            Some("<<") => {
                let merged = one_or_more(&value);
                for (key, value) in merged.iter().filter_map(Value::as_object).flatten() {
                    entries.entry(key).or_insert_with(|| value.clone());
                }
            }
            Some(key) => _ = entries.insert(key.to_owned(), value),
            None => {}
        }
    }
    Value::Object(entries)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    #[test]
    fn tags_merges_and_repeated_keys_are_read_as_by_pyyaml() {
        let text =
            "a: &a {x: yes, y: 'no'}\nb:\n  <<: *a\n  x: 1\n  x: off\nc: !!python/name:m.f ''";
        let expected = json!({"a": {"x": true, "y": "no"}, "b": {"x": false, "y": "no"}, "c": ""});
        assert_eq!(super::parse(text).unwrap(), expected);
    }

    #[test]
    fn aliases_cannot_blow_up() {
        let doubled = |level: usize| format!("- &a{} [*a{level}, *a{level}]\n", level + 1);
        let text = "- &a0 x\n".to_owned() + &(0..60).map(doubled).collect::<String>();
        assert!(super::parse(&text).unwrap_err().to_string().contains("too large"));
    }
}

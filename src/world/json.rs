//! Worlds and overrides in JSON, which is how other languages give them. A variant is an object with one key, as in
//! `{"Reach": {"x": 5, "y": 2, "radius": 0.5}}`.

use super::file::WorldFile;
use crate::files::{Error, Problem, Source, json, ron_file};
use serde_json::{Value, json};

/// The same world in RON, if `source` is JSON. Later mistakes are shown in that.
pub fn to_ron(source: &Source) -> Result<Option<Source>, Error> {
    if !source.text().trim_start().starts_with('{') {
        return Ok(None);
    }
    let file: WorldFile = json::read(source, ron_file::FORMAT)?;
    Ok(Some(Source::new(source.path(), &file.to_ron())))
}

/// The value in `text`, if that is a list or an object in JSON.
pub fn compound(text: &str) -> Option<Value> {
    serde_json::from_str(text).ok().filter(|value: &Value| value.is_array() || value.is_object())
}

/// The file with `value` at `path`.
pub fn set(file: &WorldFile, path: &[&str], value: Value) -> Result<WorldFile, Problem> {
    let mut root = json!(file);
    let place = path.iter().try_fold(&mut root, |parent, step| member(parent, step));
    *place.ok_or_else(|| Problem::new(format!("the world has no `{}`", path.join("."))))? = value;
    serde_json::from_value(root).map_err(|error| json::explain(&error))
}

/// A path leads through a variant without naming it.
fn member<'a>(parent: &'a mut Value, step: &str) -> Option<&'a mut Value> {
    if parent.is_null() {
        *parent = json!({});
    }
    let is_variant = |key: &String| key.starts_with(char::is_uppercase);
    let variant = parent
        .as_object()
        .filter(|fields| fields.len() == 1)
        .and_then(|fields| fields.keys().find(|key| is_variant(key)));
    match (variant.cloned(), parent) {
        (Some(variant), parent) => member(&mut parent[variant], step),
        (_, Value::Object(fields)) => Some(fields.entry(step).or_insert(Value::Null)),
        (_, Value::Array(items)) => items.get_mut(step.parse::<usize>().ok()?),
        _ => None,
    }
}

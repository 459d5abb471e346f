//! The constants, functions and methods that an expression may use. None of them has a side effect.

use super::formatting;
use super::value::Value;
use crate::files::{Source, package, yaml};
use std::f64::consts::{E, PI, TAU};
use std::path::Path;

pub fn constant(name: &str) -> Option<Value> {
    match name {
        "None" => Some(Value::None),
        "True" | "False" | "true" | "false" | "inf" => Some(Value::text(name).literal()),
        _ => {
            [("pi", PI), ("e", E), ("tau", TAU)].iter().find(|(known, _)| *known == name).map(|&(_, n)| Value::Real(n))
        }
    }
}

fn of_one_number(name: &str) -> Option<fn(f64) -> f64> {
    Some(match name {
        "sin" => f64::sin,
        "cos" => f64::cos,
        "tan" => f64::tan,
        "asin" => f64::asin,
        "acos" => f64::acos,
        "atan" => f64::atan,
        "sqrt" => f64::sqrt,
        "exp" => f64::exp,
        "log" => f64::ln,
        "abs" | "fabs" => f64::abs,
        "radians" => f64::to_radians,
        "degrees" => f64::to_degrees,
        "float" => |number| number,
        "int" | "trunc" => f64::trunc,
        "floor" => f64::floor,
        "ceil" => f64::ceil,
        "round" => f64::round_ties_even,
        _ => return None,
    })
}

pub fn call(name: &str, arguments: &[Value]) -> Result<Value, String> {
    let list = |words: Vec<&str>| Value::List(words.into_iter().map(Value::text).collect());
    if let (Some(function), [argument]) = (of_one_number(name), arguments) {
        let is_whole = ["int", "trunc", "floor", "ceil", "round"].contains(&name);
        return Ok(if is_whole { Value::Whole } else { Value::Real }(function(argument.clone().literal().number()?)));
    }
    Ok(match (name, arguments) {
        ("atan2", [y, x]) => Value::Real(y.number()?.atan2(x.number()?)),
        ("hypot", [x, y]) => Value::Real(x.number()?.hypot(y.number()?)),
        ("copysign", [size, sign]) => Value::Real(size.number()?.copysign(sign.number()?)),
        ("pow", [base, exponent]) => base.combine("**", exponent)?,
        ("round", [number, digits]) => {
            let scale = 10_f64.powf(digits.number()?);
            Value::Real((number.number()? * scale).round() / scale)
        }
        ("min" | "max", [Value::List(items)]) if items.len() > 1 => call(name, items)?,
        ("min" | "max", [first, rest @ ..]) => rest.iter().try_fold(first.clone(), |best, next| {
            let is_better = next.combine(if name == "min" { "<" } else { ">" }, &best)?.is_true();
            Ok::<_, String>(if is_better { next.clone() } else { best })
        })?,
        ("str", [value]) => Value::text(&value.to_string()),
        ("bool", [value]) => Value::Bool(value.is_true()),
        ("len", [value]) => Value::Whole(value.items()?.len() as f64),
        ("list" | "keys", [value]) => Value::List(value.items()?),
        ("get", [table, key]) => table.at(key).unwrap_or(Value::None),
        ("get", [table, key, default]) => table.at(key).unwrap_or(default.clone()),
        ("split", [Value::Text(text)]) => list(text.split_whitespace().collect()),
        ("split", [Value::Text(text), Value::Text(mark)]) => list(text.split(&**mark).collect()),
        ("join", [Value::Text(separator), items]) => formatting::join(separator, &items.items()?)?,
        ("__format__", [value]) => Value::text(&formatting::show(value, "")?),
        ("__format__", [value, Value::Text(spec)]) => Value::text(&formatting::show(value, spec)?),
        ("strip", [Value::Text(text)]) => Value::text(text.trim()),
        ("lower", [Value::Text(text)]) => Value::text(&text.to_lowercase()),
        ("upper", [Value::Text(text)]) => Value::text(&text.to_uppercase()),
        ("startswith", [Value::Text(text), Value::Text(part)]) => Value::Bool(text.starts_with(&**part)),
        ("endswith", [Value::Text(text), Value::Text(part)]) => Value::Bool(text.ends_with(&**part)),
        ("message" | "warning" | "error" | "print_location", _) => Value::text(""),
        ("fatal", [message, ..]) => return Err(format!("the file gives up: {message}")),
        ("dotify", [table]) => table.clone(),
        _ => return Err(format!("kinobox has no function `{name}` of these {} arguments", arguments.len())),
    })
}

/// The YAML file at `uri`, and its length.
pub fn load_yaml(uri: &str, within: &Path) -> Result<(Value, usize), String> {
    let path = package::find(uri, within).map_err(|_| format!("`{uri}` is not on this disk"))?;
    let source = Source::read(&path).map_err(|error| error.to_string())?;
    let text = Vec::from_iter(source.text().lines().map(in_si_units)).join("\n");
    let read = yaml::read::<serde_json::Value>(&Source::new(path, &text));
    Ok((read.map_err(|error| error.to_string())?.into(), text.len()))
}

/// A line in which a tag such as `!degrees` is applied to the number after it.
fn in_si_units(line: &str) -> String {
    const UNITS: [(&str, f64); 6] = [
        ("!degrees", PI / 180.0),
        ("!radians", 1.0),
        ("!meters", 1.0),
        ("!millimeters", 1e-3),
        ("!foot", 0.3048),
        ("!inches", 0.0254),
    ];
    let converted = UNITS.iter().find_map(|(tag, factor)| {
        let (before, after) = line.split_once(tag)?;
        Some(format!("{before}{:?}", after.split('#').next()?.trim().parse::<f64>().ok()? * factor))
    });
    converted.unwrap_or(line.into())
}

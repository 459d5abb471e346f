//! The values of xacro's expressions, which are Python's, and the operators on them.

use std::fmt;
use std::rc::Rc;

/// No text or list may be longer, so that doubling one cannot exhaust memory.
pub const LONGEST: usize = 10_000;

pub fn too_long() -> String {
    format!("it is longer than the limit of {LONGEST}")
}

#[derive(Clone, Debug)]
pub enum Value {
    None,
    Bool(bool),
    /// A whole number prints with no point, which matters in names.
    Whole(f64),
    Real(f64),
    Text(Rc<str>),
    List(Rc<[Value]>),
    Table(Rc<[(String, Value)]>),
}

impl Value {
    pub fn text(text: &str) -> Self {
        Self::Text(text.into())
    }

    /// Text that spells a number or a truth becomes one, as it does when xacro stores it.
    pub fn literal(self) -> Self {
        let Self::Text(text) = &self else { return self };
        match (text.trim(), text.trim().parse::<f64>()) {
            ("true" | "True", _) => Self::Bool(true),
            ("false" | "False", _) => Self::Bool(false),
            (word, Ok(number)) if word.parse::<i64>().is_ok() => Self::Whole(number),
            (_, Ok(number)) => Self::Real(number),
            _ => text.strip_prefix('\'').and_then(|text| text.strip_suffix('\'')).map_or(self.clone(), Self::text),
        }
    }

    pub fn number(&self) -> Result<f64, String> {
        match *self {
            Self::Whole(number) | Self::Real(number) => Ok(number),
            Self::Bool(truth) => Ok(truth.into()),
            _ => Err(format!("`{self}` is not a number")),
        }
    }

    pub fn is_true(&self) -> bool {
        self.number().map_or_else(|_| self.items().is_ok_and(|items| !items.is_empty()), |number| number != 0.0)
    }

    /// A list's items, a table's keys, or a text's letters.
    pub fn items(&self) -> Result<Rc<[Self]>, String> {
        match self {
            Self::List(items) => Ok(items.clone()),
            Self::Table(entries) => Ok(entries.iter().map(|(key, _)| Self::text(key)).collect()),
            Self::Text(text) => Ok(text.chars().map(|letter| Self::text(&letter.to_string())).collect()),
            _ => Err(format!("`{self}` is not a list")),
        }
    }

    pub fn at(&self, key: &Self) -> Result<Self, String> {
        let found = match self {
            Self::Table(entries) => {
                let key = key.to_string();
                entries.iter().rfind(|(name, _)| *name == key).map(|(_, value)| value.clone())
            }
            _ => {
                let (items, index) = (self.items()?, key.number()?);
                let index = if index < 0.0 { index + items.len() as f64 } else { index };
                items.get(index as usize).filter(|_| index >= 0.0).cloned()
            }
        };
        found.ok_or_else(|| format!("it has no item `{key}`"))
    }

    /// Python's `self[start:stop:step]`.
    pub fn slice(&self, start: &Self, stop: &Self, step: &Self) -> Result<Self, String> {
        let whole = |value: &Self| match value {
            Self::None => Ok(None),
            Self::Real(_) => Err(format!("a slice needs whole numbers, and not `{value}`")),
            _ => value.number().map(|number| Some(number as i64)),
        };
        let (items, step) = (self.items()?, whole(step)?.unwrap_or(1));
        if step == 0 {
            return Err("the step of a slice cannot be zero".into());
        }
        let length = items.len() as i64;
        let (low, high) = if step > 0 { (0, length) } else { (-1, length - 1) };
        let place = |index: i64| (if index < 0 { index + length } else { index }).clamp(low, high);
        let (first, end) = if step > 0 { (low, high) } else { (high, low) };
        let (first, end) = (whole(start)?.map_or(first, place), whole(stop)?.map_or(end, place));
        let chosen = std::iter::successors(Some(first), |index| index.checked_add(step))
            .take_while(|&index| if step > 0 { index < end } else { index > end })
            .filter_map(|index| items.get(index as usize));
        match self {
            Self::Text(_) => Ok(Self::text(&String::from_iter(chosen.map(Self::to_string)))),
            Self::List(_) => Ok(Self::List(chosen.cloned().collect())),
            _ => Err(format!("`{self}` cannot be sliced")),
        }
    }

    fn equals(&self, other: &Self) -> bool {
        match (self.number(), other.number()) {
            (Ok(own), Ok(other)) => own == other,
            (Err(_), Err(_)) => self.to_string() == other.to_string(),
            _ => false,
        }
    }

    pub fn combine(&self, operator: &str, other: &Self) -> Result<Self, String> {
        match (self, operator, other) {
            (_, "==" | "is", _) => return Ok(Self::Bool(self.equals(other))),
            (_, "!=" | "is not", _) => return Ok(Self::Bool(!self.equals(other))),
            (_, "not in", _) => return Ok(Self::Bool(!self.combine("in", other)?.is_true())),
            (Self::Text(part), "in", Self::Text(whole)) => return Ok(Self::Bool(whole.contains(&**part))),
            (_, "in", _) => return Ok(Self::Bool(other.items()?.iter().any(|item| item.equals(self)))),
            (Self::Text(a), "+", Self::Text(b)) if a.len() + b.len() > LONGEST => return Err(too_long()),
            (Self::List(a), "+", Self::List(b)) if a.len() + b.len() > LONGEST => return Err(too_long()),
            (Self::Text(a), "+", Self::Text(b)) => return Ok(Self::text(&format!("{a}{b}"))),
            (Self::List(a), "+", Self::List(b)) => return Ok(Self::List([&**a, &**b].concat().into())),
            _ => {}
        }
        let (a, b) = (self.number()?, other.number()?);
        let number = match operator {
            "<" => return Ok(Self::Bool(a < b)),
            "<=" => return Ok(Self::Bool(a <= b)),
            ">" => return Ok(Self::Bool(a > b)),
            ">=" => return Ok(Self::Bool(a >= b)),
            "/" | "//" | "%" if b == 0.0 => return Err("it divides by zero".into()),
            "/" => return Ok(Self::Real(a / b)),
            "//" => (a / b).floor(),
            "%" => a - b * (a / b).floor(),
            "+" => a + b,
            "-" => a - b,
            "*" => a * b,
            _ => a.powf(b),
        };
        let is_real = matches!(self, Self::Real(_)) || matches!(other, Self::Real(_)) || number.fract() != 0.0;
        Ok(if is_real { Self::Real(number) } else { Self::Whole(number) })
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => formatter.write_str("None"),
            Self::Bool(truth) => formatter.write_str(if *truth { "True" } else { "False" }),
            Self::Whole(number) => write!(formatter, "{}", number + 0.0),
            Self::Real(number) => write!(formatter, "{number:?}"),
            Self::Text(text) => formatter.write_str(text),
            // Nested lists share their items, and could print at any length.
            Self::List(items) => {
                let shown = |item: &Self| if let Self::List(_) = item { "[...]".into() } else { item.to_string() };
                write!(formatter, "[{}]", Vec::from_iter(items.iter().take(16).map(shown)).join(", "))
            }
            Self::Table(entries) => write!(formatter, "a table of {}", entries.len()),
        }
    }
}

impl From<serde_json::Value> for Value {
    fn from(value: serde_json::Value) -> Self {
        use serde_json::Value as Json;
        match value {
            Json::Null => Self::None,
            Json::Bool(truth) => Self::Bool(truth),
            Json::Number(number) => Self::text(&number.to_string()).literal(),
            Json::String(text) => Self::text(&text),
            Json::Array(items) => Self::List(items.into_iter().map(Self::from).collect()),
            Json::Object(entries) => Self::Table(entries.into_iter().map(|(key, value)| (key, value.into())).collect()),
        }
    }
}

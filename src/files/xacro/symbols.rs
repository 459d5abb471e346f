//! A template's properties and arguments, and the text that `${...}` and `$(...)` make of them.

use super::functions;
use super::syntax::{self, Expression};
use super::value::{LONGEST, Value};
use crate::files::element::Element;
use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::rc::Rc;

#[derive(Clone)]
pub enum Symbol {
    Value(Value),
    /// A property that uses one which is defined later.
    Later(Rc<str>),
    Block(Rc<[Element]>),
}

pub struct Symbols {
    /// The file's own, and then those of each macro that is being expanded.
    pub scopes: Vec<HashMap<String, Symbol>>,
    pub arguments: BTreeMap<String, String>,
    /// What is left of the budget that stops a template from growing without end. Expanding one element costs 1.
    work: usize,
    /// How deeply calls of [`Symbols::substitute`] are nested.
    depth: usize,
}

/// The text that costs as much work as one element.
const BYTES_PER_ELEMENT: usize = 32;
/// The work of opening a file, whatever its size.
const OPENING_A_FILE: usize = 100;

impl Symbols {
    pub fn new(arguments: BTreeMap<String, String>) -> Self {
        /// The largest robots take a twentieth of this.
        const WORK: usize = 1_000_000;
        Self { scopes: vec![HashMap::new()], arguments, work: WORK, depth: 0 }
    }

    pub fn spend(&mut self, work: usize) -> Result<(), String> {
        self.work = self.work.saturating_sub(work);
        if self.work == 0 {
            Err("the template grows without end, or past the limit on its size".into())
        } else {
            Ok(())
        }
    }

    pub fn spend_bytes(&mut self, bytes: usize) -> Result<(), String> {
        self.spend(1 + bytes / BYTES_PER_ELEMENT)
    }

    pub fn spend_on_include(&mut self, bytes: usize) -> Result<(), String> {
        self.spend(OPENING_A_FILE + bytes / BYTES_PER_ELEMENT)
    }

    pub fn find(&self, name: &str) -> Option<&Symbol> {
        self.scopes.iter().rev().find_map(|scope| scope.get(name))
    }

    pub fn define(&mut self, scopes_up: usize, name: &str, symbol: Symbol) {
        let index = (self.scopes.len() - 1).saturating_sub(scopes_up);
        self.scopes[index].insert(name.into(), symbol);
    }

    /// The text with its expressions replaced, or the value of the one expression that it is. `file` is where it stands.
    pub fn substitute(&mut self, text: &str, file: &Path) -> Result<Value, String> {
        const DEEPEST: usize = 12;
        if self.depth > DEEPEST {
            return Err(format!("its properties are defined in a circle, or more than {DEEPEST} deep"));
        }
        self.depth += 1;
        let pieces = self.pieces(text, file);
        self.depth -= 1;
        match &pieces?[..] {
            [only] => Ok(only.clone()),
            pieces => Ok(Value::text(&String::from_iter(pieces.iter().map(Value::to_string)))),
        }
    }

    fn pieces(&mut self, mut rest: &str, file: &Path) -> Result<Vec<Value>, String> {
        let (mut pieces, mut length) = (Vec::new(), 0);
        self.spend_bytes(rest.len())?;
        while let Some(at) = rest.match_indices('$').map(|(at, _)| at).find(|at| rest[at + 1..].starts_with(['{', '(']))
        {
            let (before, bracketed) = (&rest[..at], &rest[at + 1..]);
            pieces.extend((!before.is_empty()).then(|| Value::text(before)));
            if before.ends_with('$') {
                pieces.push(Value::text(&bracketed[..1]));
                rest = &bracketed[1..];
                continue;
            }
            let end = closing(bracketed).ok_or_else(|| format!("`${bracketed}` is not closed"))?;
            let inner = self.substitute(&bracketed[1..end], file)?.to_string();
            let value =
                if bracketed.starts_with('{') { self.compute(&inner, file) } else { self.command(&inner, file) }?;
            length += value.to_string().len();
            if length > LONGEST {
                return Err(format!("this text grows longer than the limit of {LONGEST} bytes"));
            }
            pieces.push(value);
            rest = &bracketed[end + 1..];
        }
        pieces.extend((!rest.is_empty()).then(|| Value::text(rest)));
        Ok(pieces)
    }

    /// What stands in `$(...)`.
    fn command(&mut self, text: &str, file: &Path) -> Result<Value, String> {
        let (word, rest) = text.trim().split_once(char::is_whitespace).unwrap_or((text.trim(), ""));
        let (name, default) = rest.trim().split_once(' ').unwrap_or((rest.trim(), ""));
        Ok(Value::text(&match word {
            // A package is looked for only when one of its files is needed.
            "find" | "find-pkg-share" => format!("package://{name}"),
            "arg" => self.argument(name)?,
            "optenv" => std::env::var(name).unwrap_or(default.into()),
            "env" => std::env::var(name).map_err(|_| format!("the environment variable `{name}` is not set"))?,
            "dirname" => std::path::absolute(file).unwrap_or_default().with_file_name("").display().to_string(),
            "eval" => return self.compute(rest, file),
            _ => return Err(format!("kinobox does not know `$({word})`")),
        }))
    }

    fn argument(&self, name: &str) -> Result<String, String> {
        let missing = || format!("the argument `{name}` has no default; give it in the robot's `args`");
        self.arguments.get(name).cloned().ok_or_else(missing)
    }

    fn compute(&mut self, text: &str, file: &Path) -> Result<Value, String> {
        let value = syntax::parse(text).and_then(|expression| self.evaluate(&expression, file));
        value.map_err(|cause| {
            if cause.starts_with("in `") {
                cause
            } else {
                format!("in `{}`: {cause}", &text[..text.floor_char_boundary(100)])
            }
        })
    }

    fn value_of(&mut self, name: &str, file: &Path) -> Result<Value, String> {
        match self.find(name).cloned() {
            Some(Symbol::Value(value)) => Ok(value),
            Some(Symbol::Later(text)) => self.substitute(&text, file).map(Value::literal),
            Some(Symbol::Block(_)) => Err(format!("`{name}` is a block, and has no value")),
            None => functions::constant(name).ok_or_else(|| format!("there is no property `{name}`")),
        }
    }

    fn evaluate(&mut self, expression: &Expression, file: &Path) -> Result<Value, String> {
        let value = match expression {
            Expression::Constant(value) => value.clone(),
            Expression::Name(name) => self.value_of(name, file)?,
            Expression::List(items) => {
                Value::List(items.iter().map(|item| self.evaluate(item, file)).collect::<Result<_, _>>()?)
            }
            Expression::Not(inner) => Value::Bool(!self.evaluate(inner, file)?.is_true()),
            Expression::Choice(parts) => {
                let chosen = if self.evaluate(&parts[0], file)?.is_true() { 1 } else { 2 };
                self.evaluate(&parts[chosen], file)?
            }
            Expression::Item(parts) => match (&parts[0], self.evaluate(&parts[1], file)?) {
                // All included files share one namespace here, so `space.name` is just `name`.
                (Expression::Name(space), Value::Text(name))
                    if self.find(space).is_none() && self.find(&name).is_some() =>
                {
                    self.value_of(&name, file)?
                }
                (whole, key) => self.evaluate(whole, file)?.at(&key)?,
            },
            Expression::Binary(operator, sides) => match (*operator, self.evaluate(&sides[0], file)?) {
                ("and" | "or", left) if left.is_true() == (*operator == "or") => left,
                ("and" | "or", _) => self.evaluate(&sides[1], file)?,
                (_, left) => left.combine(operator, &self.evaluate(&sides[1], file)?)?,
            },
            Expression::Call(name, arguments) => self.call(name, arguments, file)?,
        };
        self.spend_bytes(match &value {
            Value::Text(text) => text.len(),
            Value::List(items) => BYTES_PER_ELEMENT * items.len(),
            Value::Table(entries) => entries.len(),
            _ => 0,
        })?;
        Ok(value)
    }

    fn call(&mut self, name: &str, arguments: &[(Option<String>, Expression)], file: &Path) -> Result<Value, String> {
        let values: Vec<_> = arguments.iter().map(|(_, value)| self.evaluate(value, file)).collect::<Result<_, _>>()?;
        match (name, &values[..]) {
            ("dict", _) => {
                Ok(Value::Table(arguments.iter().map(|(key, _)| key.clone().unwrap_or_default()).zip(values).collect()))
            }
            ("arg", [Value::Text(name)]) => Ok(Value::text(&self.argument(name)?).literal()),
            ("load_yaml", [Value::Text(uri)]) => {
                let (value, bytes) = functions::load_yaml(uri, file)?;
                self.spend(OPENING_A_FILE + bytes / 8).map(|()| value)
            }
            _ => functions::call(name, &values),
        }
    }
}

/// The offset of the bracket that closes the one which `text` opens with.
fn closing(text: &str) -> Option<usize> {
    let (pair, mut open) = (if text.starts_with('{') { *b"{}" } else { *b"()" }, 0);
    text.bytes().position(|byte| {
        open += i32::from(byte == pair[0]) - i32::from(byte == pair[1]);
        open == 0
    })
}

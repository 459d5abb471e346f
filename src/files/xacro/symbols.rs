//! A template's properties and arguments, and the text that `${...}` and `$(...)` make of them.

use super::syntax::{self, Expression};
use super::value::{LONGEST, Value};
use super::{formatting, functions};
use crate::files::Source;
use crate::files::element::Element;
use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::rc::Rc;

#[derive(Clone)]
pub enum Symbol {
    Value(Value),
    /// A property that has not been used yet: its text, and the file that defines it.
    Later(Rc<str>, Source),
    Block(Rc<[Element]>),
}

pub struct Symbols {
    /// The file's own, and then those of each macro that is being expanded.
    pub scopes: Vec<HashMap<String, Symbol>>,
    pub arguments: BTreeMap<String, String>,
    /// What is left of the budget that stops a template from growing without end. Expanding one element costs 1.
    work: usize,
    /// How deeply texts and expressions are nested, through all the properties that are being worked out.
    depth: usize,
    /// Those properties, each with the index of its scope.
    pending: Vec<(usize, String)>,
}

/// The text that costs as much work as one element.
const BYTES_PER_ELEMENT: usize = 32;
/// The work of opening a file, whatever its size.
const OPENING_A_FILE: usize = 100;

impl Symbols {
    pub fn new(arguments: BTreeMap<String, String>) -> Self {
        /// The largest robots take a twentieth of this.
        const WORK: usize = 1_000_000;
        Self { scopes: vec![HashMap::new()], arguments, work: WORK, depth: 0, pending: Vec::new() }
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

    /// Ends the scope of a file that was included under `namespace`. Its macros need its properties by their bare names
    /// too, so they are worked out now, before another file can take those names.
    pub fn close_namespace(&mut self, namespace: &str) -> Result<(), String> {
        let mut names = Vec::from_iter(self.scopes.last().into_iter().flat_map(HashMap::keys).cloned());
        names.sort();
        for name in names {
            // A failure counts only if the property is used, and recurs then.
            let _ = self.value_of(&name);
        }
        for (name, symbol) in self.scopes.pop().unwrap_or_default() {
            self.spend_bytes(namespace.len() + name.len())?;
            if !name.contains('.') {
                self.define(0, &format!("{namespace}.{name}"), symbol.clone());
            }
            self.define(0, &name, symbol);
        }
        Ok(())
    }

    /// Guards the stack, which a long chain of properties would exhaust.
    fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, String>) -> Result<T, String> {
        const DEEPEST: usize = 400;
        if self.depth >= DEEPEST {
            return Err(format!("its properties and their operations are nested more than {DEEPEST} deep"));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// The text with its expressions replaced, or the value of the one expression that it is. `file` is where it stands.
    pub fn substitute(&mut self, text: &str, file: &Path) -> Result<Value, String> {
        let pieces = self.deeper(|symbols| symbols.pieces(text, file));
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

    fn value_of(&mut self, name: &str) -> Result<Value, String> {
        match self.find(name).cloned() {
            Some(Symbol::Value(value)) => Ok(value),
            Some(Symbol::Later(text, source)) => self.settle(name, &text, source.path()),
            Some(Symbol::Block(_)) => Err(format!("`{name}` is a block, and has no value")),
            None => functions::constant(name).ok_or_else(|| format!("there is no property `{name}`")),
        }
    }

    /// Works a property out at its first use, and keeps the value. It sees the scope that defines it, not its user's.
    fn settle(&mut self, name: &str, text: &str, file: &Path) -> Result<Value, String> {
        let scope = self.scopes.iter().rposition(|scope| scope.contains_key(name)).unwrap_or_default();
        if let Some(first) = self.pending.iter().position(|(at, pending)| *at == scope && pending == name) {
            let circle = String::from_iter(self.pending[first..].iter().map(|(_, name)| format!("{name} -> ")));
            return Err(format!(
                "properties are defined in a circle: {circle}{name}; to use an earlier value, add `lazy_eval=\"false\"`"
            ));
        }
        let inner_scopes = self.scopes.split_off(scope + 1);
        self.pending.push((scope, name.into()));
        let value = self.substitute(text, file).map(Value::literal);
        self.pending.pop();
        self.scopes.extend(inner_scopes);
        value.inspect(|value| _ = self.scopes[scope].insert(name.into(), Symbol::Value(value.clone())))
    }

    fn evaluate(&mut self, expression: &Expression, file: &Path) -> Result<Value, String> {
        self.deeper(|symbols| symbols.operate(expression, file))
    }

    fn operate(&mut self, expression: &Expression, file: &Path) -> Result<Value, String> {
        let value = match expression {
            Expression::Constant(value) => value.clone(),
            Expression::Name(name) => self.value_of(name)?,
            Expression::List(items) => {
                Value::List(items.iter().map(|item| self.evaluate(item, file)).collect::<Result<_, _>>()?)
            }
            Expression::Not(inner) => Value::Bool(!self.evaluate(inner, file)?.is_true()),
            Expression::Choice(parts) => {
                let chosen = if self.evaluate(&parts[0], file)?.is_true() { 1 } else { 2 };
                self.evaluate(&parts[chosen], file)?
            }
            Expression::Item(parts) => match (&parts[0], self.evaluate(&parts[1], file)?) {
                (Expression::Name(space), Value::Text(name))
                    if self.find(space).is_none() && self.find(&name).is_some() =>
                {
                    // A namespace also sees what is defined outside it.
                    let full = format!("{space}.{name}");
                    self.value_of(if self.find(&full).is_some() { &full } else { &name })?
                }
                (whole, key) => self.evaluate(whole, file)?.at(&key)?,
            },
            Expression::Binary(operator, sides) => match (*operator, self.evaluate(&sides[0], file)?) {
                ("and" | "or", left) if left.is_true() == (*operator == "or") => left,
                ("and" | "or", _) => self.evaluate(&sides[1], file)?,
                ("%", Value::Text(template)) => formatting::percent(&template, &self.evaluate(&sides[1], file)?)?,
                (_, left) => left.combine(operator, &self.evaluate(&sides[1], file)?)?,
            },
            Expression::Comparison(first, rest) => Value::Bool(self.compare(first, rest, file)?),
            Expression::Slice(parts) => {
                let [whole, start, stop, step] = parts.each_ref().map(|part| self.evaluate(part, file));
                whole?.slice(&start?, &stop?, &step?)?
            }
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

    /// As in Python, nothing after the first comparison that fails is worked out.
    fn compare(&mut self, first: &Expression, rest: &[(&str, Expression)], file: &Path) -> Result<bool, String> {
        let mut left = self.evaluate(first, file)?;
        for (operator, next) in rest {
            let right = self.evaluate(next, file)?;
            if !left.combine(operator, &right)?.is_true() {
                return Ok(false);
            }
            left = right;
        }
        Ok(true)
    }

    fn call(&mut self, name: &str, arguments: &[(Option<String>, Expression)], file: &Path) -> Result<Value, String> {
        let values: Vec<_> = arguments.iter().map(|(_, value)| self.evaluate(value, file)).collect::<Result<_, _>>()?;
        match (name, &values[..]) {
            ("dict", _) => {
                Ok(Value::Table(arguments.iter().map(|(key, _)| key.clone().unwrap_or_default()).zip(values).collect()))
            }
            ("format", [Value::Text(template), rest @ ..]) => {
                let keywords = arguments[1..].iter().map(|(keyword, _)| keyword.as_deref());
                formatting::format(template, &Vec::from_iter(keywords.zip(rest)))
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

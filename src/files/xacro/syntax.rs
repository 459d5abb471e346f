//! Parses the part of Python's expressions that xacro files use.

use super::formatting::{self, Piece};
use super::value::Value;
use crate::files::limits;

pub enum Expression {
    Constant(Value),
    Name(String),
    List(Vec<Expression>),
    Not(Box<Expression>),
    Binary(&'static str, Box<[Expression; 2]>),
    /// `a < b <= c`: the first value, and each operator with the value after it.
    Comparison(Box<Expression>, Vec<(&'static str, Expression)>),
    /// The condition, and the values for true and for false.
    Choice(Box<[Expression; 3]>),
    /// `a[b]`, and `a.b` with the name as text.
    Item(Box<[Expression; 2]>),
    /// `a[start:stop:step]`, with `None` for what is left out.
    Slice(Box<[Expression; 4]>),
    /// The function, and its arguments with any keywords. A method's first argument is its object.
    Call(String, Vec<(Option<String>, Expression)>),
}

/// Each with how tightly it binds. The first match wins, so `<=` has to come before `<`.
const OPERATORS: [(&str, u8); 19] = [
    ("or", 1),
    ("and", 2),
    ("not in", 4),
    ("is not", 4),
    ("in", 4),
    ("is", 4),
    ("==", 4),
    ("!=", 4),
    ("<=", 4),
    (">=", 4),
    ("<", 4),
    (">", 4),
    ("+", 5),
    ("-", 5),
    ("**", 8),
    ("//", 6),
    ("*", 6),
    ("/", 6),
    ("%", 6),
];
const NOT: u8 = 3;
const COMPARISON: u8 = 4;
const SIGN: u8 = 7;

pub fn parse(text: &str) -> Result<Expression, String> {
    let mut parser = Parser { rest: text, depth: 0, operations: 0 };
    let expression = parser.whole()?;
    if parser.rest.trim().is_empty() { Ok(expression) } else { Err(parser.unexpected()) }
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
    operations: usize,
}

fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

impl<'a> Parser<'a> {
    fn unexpected(&self) -> String {
        match self.rest.trim() {
            "" => "it ends too soon".into(),
            rest => format!("it cannot be read from `{}` on", &rest[..rest.floor_char_boundary(20)]),
        }
    }

    fn takes(&mut self, token: &str) -> bool {
        let rest = self.rest.trim_start().strip_prefix(token);
        let rest = rest.filter(|rest| !(token.ends_with(is_in_name) && rest.starts_with(is_in_name)));
        rest.inspect(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<(), String> {
        if self.takes(token) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn name(&mut self) -> &'a str {
        let rest = self.rest.trim_start();
        let name;
        (name, self.rest) = rest.split_at(rest.find(|letter| !is_in_name(letter)).unwrap_or(rest.len()));
        name
    }

    /// Each operation makes the tree deeper, and evaluating it takes stack.
    fn count_operation(&mut self) -> Result<(), String> {
        const MOST: usize = 120;
        self.operations += 1;
        if self.operations > MOST { Err(format!("it has more than {MOST} operations")) } else { Ok(()) }
    }

    fn whole(&mut self) -> Result<Expression, String> {
        let first = self.binary(0)?;
        if !self.takes("if") {
            return Ok(first);
        }
        self.count_operation()?;
        let condition = self.binary(0)?;
        self.expect("else")?;
        Ok(Expression::Choice([condition, first, self.whole()?].into()))
    }

    /// As far as the operators bind more tightly than `loosest`.
    fn binary(&mut self, loosest: u8) -> Result<Expression, String> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(format!("it is nested more than {} deep", limits::NESTING));
        }
        let mut left = if self.takes("not") {
            Expression::Not(self.binary(NOT)?.into())
        } else if let Some(sign) = ["-", "+"].into_iter().find(|sign| self.takes(sign)) {
            Expression::Binary(sign, [Expression::Constant(Value::Whole(0.0)), self.binary(SIGN)?].into())
        } else {
            self.postfix()?
        };
        // A comparison in brackets is a value like any other, and starts no chain.
        let mut is_chain = false;
        loop {
            let before = self.rest;
            let next = OPERATORS.into_iter().find(|(operator, _)| self.takes(operator));
            let Some((operator, binding)) = next.filter(|(_, binding)| *binding > loosest) else {
                (self.rest, self.depth) = (before, self.depth - 1);
                return Ok(left);
            };
            self.count_operation()?;
            let right = self.binary(binding.min(SIGN))?;
            left = match left {
                _ if binding != COMPARISON => Expression::Binary(operator, [left, right].into()),
                Expression::Comparison(first, mut rest) if is_chain => {
                    rest.push((operator, right));
                    Expression::Comparison(first, rest)
                }
                _ => Expression::Comparison(left.into(), vec![(operator, right)]),
            };
            is_chain = binding == COMPARISON;
        }
    }

    fn postfix(&mut self) -> Result<Expression, String> {
        let mut object = self.atom()?;
        loop {
            object = if self.takes("[") {
                let part = self.subscript(object)?;
                self.expect("]").map(|()| part)?
            } else if self.takes(".") {
                match (self.name(), self.takes("(")) {
                    (method, true) => {
                        Expression::Call(method.into(), [(None, object)].into_iter().chain(self.list(")")?).collect())
                    }
                    (field, false) => Expression::Item([object, Expression::Constant(Value::text(field))].into()),
                }
            } else {
                return Ok(object);
            };
            self.count_operation()?;
        }
    }

    /// What stands in the square brackets after `object`.
    fn subscript(&mut self, object: Expression) -> Result<Expression, String> {
        let start = self.bound()?;
        if !self.takes(":") {
            return Ok(Expression::Item([object, start.ok_or_else(|| self.unexpected())?].into()));
        }
        let stop = self.bound()?;
        let step = if self.takes(":") { self.bound()? } else { None };
        let parts = [Some(object), start, stop, step].map(|part| part.unwrap_or(Expression::Constant(Value::None)));
        Ok(Expression::Slice(parts.into()))
    }

    fn bound(&mut self) -> Result<Option<Expression>, String> {
        if self.rest.trim_start().starts_with([':', ']']) { Ok(None) } else { self.whole().map(Some) }
    }

    fn atom(&mut self) -> Result<Expression, String> {
        let values = |items: Vec<(_, _)>| Vec::from_iter(items.into_iter().map(|(_, value)| value));
        if self.takes("(") {
            let inside = self.rest;
            let mut items = values(self.list(")")?);
            let has_last_comma = inside[..inside.len() - self.rest.len() - 1].trim_end().ends_with(',');
            return Ok(if items.len() == 1 && !has_last_comma { items.remove(0) } else { Expression::List(items) });
        } else if self.takes("[") {
            return Ok(Expression::List(values(self.list("]")?)));
        } else if self.takes("{") {
            return Ok(Expression::Call("dict".into(), self.list("}")?));
        } else if let Some(opening) = ["'", "\"", "f'", "f\""].into_iter().find(|opening| self.takes(opening)) {
            let quote = opening.trim_start_matches('f');
            let (text, rest) = self.rest.split_once(quote).ok_or("a quotation is not closed")?;
            self.rest = rest;
            return if opening == quote { Ok(Expression::Constant(Value::text(text))) } else { self.f_string(text) };
        }
        let rest = self.rest.trim_start();
        if rest.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
            let is_number = |end: &usize| rest.get(..*end).is_some_and(|word| word.parse::<f64>().is_ok());
            let end = (1..=rest.len().min(60)).rfind(is_number).ok_or_else(|| self.unexpected())?;
            self.rest = &rest[end..];
            return Ok(Expression::Constant(Value::text(&rest[..end]).literal()));
        }
        // The functions of these modules are also known without them.
        let _ = ["math.", "xacro.", "python."].into_iter().any(|module| self.takes(module));
        match self.name() {
            "" => Err(self.unexpected()),
            // The function takes a value first, where the method of that name takes a template.
            "format" if self.takes("(") => Ok(Expression::Call("__format__".into(), self.list(")")?)),
            name if self.takes("(") => Ok(Expression::Call(name.into(), self.list(")")?)),
            name => Ok(Expression::Name(name.into())),
        }
    }

    /// The call that joins the pieces of `f'template'`.
    fn f_string(&mut self, template: &'a str) -> Result<Expression, String> {
        let constant = |text: &str| Expression::Constant(Value::text(text));
        let call = |name: &str, first, second| Expression::Call(name.into(), vec![(None, first), (None, second)]);
        let (after, mut parts) = (self.rest, Vec::new());
        for piece in formatting::pieces(template)? {
            parts.push(match piece {
                Piece::Text(text) => constant(text),
                Piece::Field(field) => {
                    self.rest = field;
                    let value = self.whole()?;
                    if self.takes(":") {
                        call("__format__", value, constant(self.rest))
                    } else if self.rest.trim().is_empty() {
                        call("__format__", value, constant(""))
                    } else {
                        return Err(format!("kinobox does not know the field `{{{field}}}`"));
                    }
                }
            });
        }
        self.rest = after;
        Ok(call("join", constant(""), Expression::List(parts)))
    }

    /// Values up to `closing`, each of which may follow `name=` or `'name':`.
    fn list(&mut self, closing: &str) -> Result<Vec<(Option<String>, Expression)>, String> {
        let mut items = Vec::new();
        while !self.takes(closing) {
            items.push(match self.whole()? {
                Expression::Name(key) if self.takes("=") => (Some(key), self.whole()?),
                Expression::Constant(key) if self.takes(":") => (Some(key.to_string()), self.whole()?),
                value => (None, value),
            });
            if !self.takes(",") {
                return self.expect(closing).map(|()| items);
            }
        }
        Ok(items)
    }
}

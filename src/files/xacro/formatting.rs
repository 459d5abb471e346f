//! Python's ways to put values into text: `%`, `format`, `join` and the fields of f-strings.

use super::value::{LONGEST, Value, too_long};

/// Stops at the limit, so that no long text is ever built.
fn concatenate(parts: impl Iterator<Item = Result<String, String>>) -> Result<Value, String> {
    let mut text = String::new();
    for part in parts {
        text += &part?;
        if text.len() > LONGEST {
            return Err(too_long());
        }
    }
    Ok(Value::text(&text))
}

pub fn join(separator: &str, items: &[Value]) -> Result<Value, String> {
    concatenate(items.iter().enumerate().map(|(index, item)| match item {
        Value::Text(text) => Ok(format!("{}{text}", if index == 0 { "" } else { separator })),
        _ => Err(format!("`join` needs texts, and not `{item}`")),
    }))
}

/// `template % values`. A list counts as a tuple.
pub fn percent(template: &str, values: &Value) -> Result<Value, String> {
    let mut values = if let Value::List(items) = values { items } else { std::slice::from_ref(values) }.iter();
    let mut rest = template;
    let text = concatenate(std::iter::from_fn(|| {
        let (before, field) = rest.split_at(rest.find('%')?);
        let length = field[1..].find(|letter| !"+-.0123456789".contains(letter)).map_or(field.len(), |at| at + 2);
        let (field, after) = field.split_at(field.ceil_char_boundary(length));
        rest = after;
        let shown = if field == "%%" { Ok("%".into()) } else { convert(field, values.next()) };
        Some(shown.map(|shown| format!("{before}{shown}")))
    }))?;
    match values.next() {
        Some(spare) => Err(format!("the text has no `%` field for the value `{spare}`")),
        None => text.combine("+", &Value::text(rest)),
    }
}

/// One field such as `%-5d`, by way of the spec that means the same.
fn convert(field: &str, value: Option<&Value>) -> Result<String, String> {
    let unknown = || format!("kinobox does not know the format `{field}`");
    let body = field[1..].strip_suffix(['s', 'd', 'i', 'f', 'e']).ok_or_else(unknown)?;
    let value = value.ok_or_else(|| format!("there is no value for `{field}`"))?;
    let size = body.trim_start_matches(['-', '+', '0']);
    let (flags, kind) = (&body[..body.len() - size.len()], field[1 + body.len()..].replace('i', "d"));
    let value = match (&*kind, value) {
        ("s", Value::None | Value::Bool(_) | Value::Whole(_) | Value::Real(_)) => Value::text(&value.to_string()),
        ("d", Value::Real(number)) if number.is_finite() => Value::Whole(number.trunc()),
        _ => value.clone(),
    };
    let sign = if flags.contains('+') && kind != "s" { "+" } else { "" };
    let spec = match flags {
        _ if flags.contains('-') => format!("<{sign}{size}{kind}"),
        _ if flags.contains('0') && kind != "s" => format!("{sign}0{size}{kind}"),
        _ => format!(">{sign}{size}{kind}"),
    };
    Spec::parse(&spec).ok_or_else(unknown)?.apply(&value)
}

pub enum Piece<'a> {
    Text(&'a str),
    /// What stands between `{` and `}`.
    Field(&'a str),
}

pub fn pieces(mut rest: &str) -> Result<Vec<Piece<'_>>, String> {
    let mut pieces = Vec::new();
    while let Some(at) = rest.find(['{', '}']) {
        let (brace, after) = rest[at..].split_at(1);
        if let Some(after) = after.strip_prefix(brace) {
            pieces.push(Piece::Text(&rest[..=at]));
            rest = after;
            continue;
        }
        let unpaired = || format!("a `{brace}` in the format has no partner");
        let (field, after) = after.split_once('}').filter(|_| brace == "{").ok_or_else(unpaired)?;
        if field.contains('{') {
            return Err("kinobox does not know braces within a format's field".into());
        }
        pieces.extend([Piece::Text(&rest[..at]), Piece::Field(field)]);
        rest = after;
    }
    pieces.push(Piece::Text(rest));
    Ok(pieces)
}

/// `template.format(...)`, whose arguments each have any keyword.
pub fn format(template: &str, arguments: &[(Option<&str>, &Value)]) -> Result<Value, String> {
    let mut unnamed = 0;
    concatenate(pieces(template)?.into_iter().map(|piece| {
        let field = match piece {
            Piece::Text(text) => return Ok(text.into()),
            Piece::Field(field) => field,
        };
        let (name, spec) = field.split_once(':').unwrap_or((field, ""));
        if name.contains(['!', '.', '[']) {
            return Err(format!("kinobox does not know the field `{{{field}}}`"));
        }
        let position = if name.is_empty() { Some(unnamed) } else { name.parse().ok() };
        unnamed += usize::from(name.is_empty());
        let found = match position {
            Some(position) => arguments.get(position).filter(|(keyword, _)| keyword.is_none()),
            None => arguments.iter().find(|(keyword, _)| *keyword == Some(name)),
        };
        show(found.ok_or_else(|| format!("there is no value for `{{{field}}}`"))?.1, spec)
    }))
}

/// Python's `format(value, spec)`.
pub fn show(value: &Value, spec: &str) -> Result<String, String> {
    match value {
        Value::None | Value::Bool(_) if spec.is_empty() => Ok(value.to_string()),
        _ => Spec::parse(spec).ok_or_else(|| format!("kinobox does not know the format `{spec}`"))?.apply(value),
    }
}

/// `[[fill]align][+][0][width][.precision][kind]`
struct Spec<'a> {
    fill: char,
    align: Option<char>,
    has_plus: bool,
    has_zero: bool,
    width: usize,
    precision: Option<usize>,
    kind: &'a str,
}

impl<'a> Spec<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (fill, align, rest) = match (text.chars().next(), text.chars().nth(1)) {
            (Some(fill), Some(align @ ('<' | '>' | '^'))) => (Some(fill), Some(align), &text[fill.len_utf8() + 1..]),
            (Some(align @ ('<' | '>' | '^')), _) => (None, Some(align), &text[1..]),
            _ => (None, None, text),
        };
        let (has_plus, rest) = rest.strip_prefix('+').map_or((false, rest), |rest| (true, rest));
        let (size, kind) = rest.split_at(rest.find(|letter| !".0123456789".contains(letter)).unwrap_or(rest.len()));
        let (width, precision) = size.split_once('.').map_or((size, None), |(width, digits)| (width, Some(digits)));
        // Anything past the limit is refused alike, once it is built.
        let count = |digits: &str| digits.parse().ok().map(|count: usize| count.min(LONGEST + 1));
        let precision = if let Some(digits) = precision { Some(count(digits)?) } else { None };
        let (has_zero, width) = (width.starts_with('0'), if width.is_empty() { 0 } else { count(width)? });
        let fill = fill.unwrap_or(if has_zero { '0' } else { ' ' });
        ["", "s", "d", "f", "e"].contains(&kind).then_some(Self {
            fill,
            align,
            has_plus,
            has_zero,
            width,
            precision,
            kind,
        })
    }

    fn apply(&self, value: &Value) -> Result<String, String> {
        let (text, usual) = match (value, self.kind) {
            (Value::Text(text), "" | "s") => (text.chars().take(self.precision.unwrap_or(usize::MAX)).collect(), '<'),
            (Value::List(_) | Value::Table(_), _) => {
                return Err(format!("kinobox cannot format `{value}`; use `join`"));
            }
            _ => (self.number(value)?, if self.has_zero { '=' } else { '>' }),
        };
        let gap = self.width.saturating_sub(text.chars().count());
        let fill = |count: usize| self.fill.to_string().repeat(count);
        let text = match self.align.unwrap_or(usual) {
            '<' => text + &fill(gap),
            '>' => fill(gap) + &text,
            '^' => fill(gap / 2) + &text + &fill(gap - gap / 2),
            _ => {
                let (sign, digits) = text.split_at(usize::from(text.starts_with(['+', '-'])));
                format!("{sign}{}{digits}", fill(gap))
            }
        };
        if text.len() > LONGEST { Err(too_long()) } else { Ok(text) }
    }

    fn number(&self, value: &Value) -> Result<String, String> {
        let is_real = matches!(value, Value::Real(_));
        // A whole number has no negative zero.
        let number = if is_real { value.number()? } else { value.number()? + 0.0 };
        let places = self.precision.unwrap_or(6);
        let text = match (self.kind, self.precision) {
            ("f", _) => format!("{number:.places$}"),
            ("e", _) => format!("{number:.places$e}"),
            ("", None) if is_real => value.to_string(),
            ("" | "d", None) if !is_real => number.to_string(),
            ("d", None) => return Err(format!("the format `d` needs a whole number, and not `{value}`")),
            ("s", _) => return Err(format!("the format `s` needs a text, and not `{value}`")),
            _ => return Err(format!("a precision for `{value}` needs the format `f` or `e`")),
        };
        // Python's exponents have a sign and two digits.
        let text = match text.split_once('e').and_then(|(digits, power)| Some((digits, power.parse::<i32>().ok()?))) {
            Some((digits, power)) => format!("{digits}e{power:+03}"),
            None => text.to_lowercase(),
        };
        Ok(if self.has_plus && !text.starts_with('-') { format!("+{text}") } else { text })
    }
}

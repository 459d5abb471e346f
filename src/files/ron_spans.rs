//! Where each value stands in RON text. The `ron` crate does the parsing; this only lets a message
//! point at `goal.x`, and `--set` replace it.

use std::ops::Range;

pub type Span = Range<usize>;

/// A field of a struct, or an item of a tuple or list.
pub struct Member<'a> {
    pub name: Option<&'a str>,
    pub value: Span,
}

/// The tokens within `span`: words, strings and single marks, without comments.
pub fn tokens(text: &str, span: Span) -> impl Iterator<Item = Span> + '_ {
    let mut at = span.start;
    std::iter::from_fn(move || {
        loop {
            let rest = text[at..span.end].trim_start();
            let start = span.end - rest.len();
            let is_word = |c: char| c.is_alphanumeric() || "_.+-".contains(c);
            let (length, is_comment) = match rest.as_bytes() {
                [] => return None,
                [b'/', b'/', ..] => (rest.find('\n'), true),
                [b'/', b'*', ..] => (block_comment_length(rest), true),
                [b'#', b'!', ..] if rest[2..].trim_start().starts_with('[') => {
                    (rest.find(']').map(|end| end + 1), true)
                }
                [b'"', ..] => (string_length(rest), false),
                [b'r', b'"' | b'#', ..] if rest[1..].trim_start_matches('#').starts_with('"') => {
                    (raw_string_length(rest), false)
                }
                _ if rest.starts_with(is_word) => (rest.find(|c| !is_word(c)), false),
                _ => (Some(rest.ceil_char_boundary(1)), false),
            };
            at = start + length.unwrap_or(rest.len());
            if !is_comment {
                return Some(start..at);
            }
        }
    })
}

fn block_comment_length(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (0, 0);
    loop {
        let change = match text.as_bytes().get(at..at + 2)? {
            b"/*" => 1,
            b"*/" => -1,
            _ => 0,
        };
        (depth, at) = (depth + change, at + if change == 0 { 1 } else { 2 });
        if depth == 0 {
            return Some(at);
        }
    }
}

fn string_length(text: &str) -> Option<usize> {
    let mut escaped = true;
    let closes = |byte: u8| {
        let was_escaped = escaped;
        escaped = !was_escaped && byte == b'\\';
        !was_escaped && byte == b'"'
    };
    text.bytes().position(closes).map(|end| end + 1)
}

fn raw_string_length(text: &str) -> Option<usize> {
    let opening = text.find('"')? + 1;
    let closing = format!("\"{}", &text[1..opening - 1]);
    text[opening..].find(&closing).map(|end| opening + end + closing.len())
}

/// The name before a value's opening bracket, such as `World`.
pub fn kind(text: &str, value: Span) -> Option<Span> {
    tokens(text, value).next().filter(|token| text[token.clone()].starts_with(char::is_alphabetic))
}

/// The offset just inside a value's opening bracket.
fn inside(text: &str, value: Span) -> Option<usize> {
    tokens(text, value).take(2).find(|token| matches!(&text[token.clone()], "(" | "[")).map(|bracket| bracket.end)
}

/// What is between the brackets of `value`.
pub fn members(text: &str, value: Span) -> Vec<Member<'_>> {
    let mut members = Vec::new();
    let (mut depth, mut name, mut current) = (0, None, None::<Span>);
    for token in tokens(text, inside(text, value.clone()).unwrap_or(value.end)..value.end) {
        match (&text[token.clone()], depth) {
            (mark @ ("," | ")" | "]"), 0) => {
                members.extend(current.take().map(|value| Member { name: name.take(), value }));
                if mark != "," {
                    break;
                }
            }
            (":", 0) => name = current.take().map(|span| &text[span]),
            (mark, _) => {
                depth += i32::from(matches!(mark, "(" | "[" | "{")) - i32::from(matches!(mark, ")" | "]" | "}"));
                current = Some(current.map_or(token.start, |span| span.start)..token.end);
            }
        }
    }
    members
}

/// The steps of a path such as `obstacles[2].size`.
pub fn steps(path: &str) -> Vec<&str> {
    path.split(['.', '[', ']']).map(str::trim).filter(|step| !step.is_empty()).collect()
}

/// The steps of the path in a `--set` argument, which is `PATH=VALUE`.
pub fn override_steps(argument: &str) -> Vec<&str> {
    steps(argument.split('=').next().unwrap_or_default())
}

/// The deepest value on `path` that the text has, and how many steps lead to it.
pub fn find(text: &str, path: &[&str]) -> (Span, usize) {
    let mut span = tokens(text, 0..text.len()).next().map_or(0, |token| token.start)..text.len();
    for (depth, &step) in path.iter().enumerate() {
        let index = step.parse::<usize>().ok();
        let leads_on = |(i, member): &(usize, Member)| member.name.map_or(index == Some(*i), |name| name == step);
        match members(text, span.clone()).into_iter().enumerate().find(leads_on) {
            Some((_, member)) => span = member.value,
            None => return (span, depth),
        }
    }
    (span, path.len())
}

/// The text with `value` at `path`, adding the fields that it lacks; or why that cannot be done.
pub fn set(text: &str, path: &[&str], value: &str) -> Result<String, String> {
    let bracketed = format!("({value}\n)");
    let value = match &members(&bracketed, 0..bracketed.len())[..] {
        [Member { name: None, value }] if tokens(&bracketed, value.end..bracketed.len()).count() == 1 => {
            &bracketed[value.clone()]
        }
        _ => return Err(format!("`{value}` is not one RON value")),
    };
    let (span, depth) = find(text, path);
    let Some((missing, deeper)) = path[depth..].split_first() else {
        return Ok(format!("{}{value}{}", &text[..span.start], &text[span.end..]));
    };
    let has_fields = members(text, span.clone()).iter().all(|member| member.name.is_some());
    let is_name =
        |step: &&str| step.starts_with(char::is_alphabetic) && step.chars().all(|c| c.is_alphanumeric() || c == '_');
    let at =
        inside(text, span).filter(|&at| has_fields && text[..at].ends_with('(') && path[depth..].iter().all(is_name));
    let at = at.ok_or_else(|| format!("the world has no `{}`", path.join(".")))?;
    let nested = deeper.iter().rev().fold(value.to_string(), |value, step| format!("({step}: {value})"));
    Ok(format!("{}{missing}: {nested},{}", &text[..at], &text[at..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str =
        "// a: 1\nWorld(path: \"a\\\",)\", /* b: /* 2 */ ) */ goal: Reach(x: 1.5), list: [(1, 2), (3, -4e-1),],)";

    #[test]
    fn paths_lead_past_comments_and_strings() {
        for (path, expected) in [("goal.x", "1.5"), ("list[1].1", "-4e-1"), ("goal.y", "Reach(x: 1.5)")] {
            assert_eq!(&TEXT[find(TEXT, &steps(path)).0], expected);
        }
    }

    #[test]
    fn setting_replaces_or_adds() {
        let set = |path: &str, value: &str| set("W(a: (b: 1), c: [2])", &steps(path), value);
        assert_eq!(set("a.b", "(5, 6) // six").unwrap(), "W(a: (b: (5, 6)), c: [2])");
        assert_eq!(set("d.e", "7").unwrap(), "W(d: (e: 7),a: (b: 1), c: [2])");
        assert!(
            [("c[1]", "3"), ("a.b.c", "3"), ("a.b", "0,5"), ("a.b", "1), d: (2"), ("a.b", "")]
                .iter()
                .all(|(p, v)| set(p, v).is_err())
        );
    }
}

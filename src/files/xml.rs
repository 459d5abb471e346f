//! Reading XML as other programs write it.

use super::{Problem, Source, limits};
use roxmltree::{Document, Node};
use std::ops::Range;

/// Parses `source` and gives its root element to `read`.
pub fn read<T>(source: &Source, read: impl FnOnce(Node) -> Result<T, Problem>) -> Result<T, Problem> {
    let text = tidied(source)?;
    let document = Document::parse(&text).map_err(|error| {
        let at = source.offset(error.pos().row as usize, error.pos().col as usize);
        let cause = error.to_string();
        let problem =
            Problem::new(format!("the XML is cut off or damaged: {}", cause.split(" at ").next().unwrap_or_default()));
        if at == 0 { problem.in_file(source.path()) } else { problem.at(source, at..at) }
    })?;
    read(document.root_element())
}

/// The same text without what Gazebo accepts and a strict parser does not: `--` in comments, a declaration that does
/// not come first, a document type, and prefixes of no namespace. No offset changes.
fn tidied(source: &Source) -> Result<String, Problem> {
    let (text, mut bytes) = (source.text(), source.text().as_bytes().to_vec());
    let (mut at, mut depth) = (0, 0_usize);
    while let Some(start) = text[at..].find('<').map(|offset| at + offset) {
        let rest = &text[start..];
        let marks = [("<!--", "-->"), ("<?", "?>"), ("<![CDATA[", "]]>"), ("<!DOCTYPE", ">")];
        let (opening, closing) = marks.into_iter().find(|(opening, _)| rest.starts_with(opening)).unwrap_or(("<", ">"));
        let inside = &rest[opening.len()..];
        let Some(length) = (if opening == "<" { tag_length(inside) } else { inside.find(closing) }) else { break };
        at = start + opening.len() + length + closing.len();
        let (tag, mut quote) = (&mut bytes[start..at], None);
        match opening {
            "<!DOCTYPE" if tag.contains(&b'[') => {
                let problem = Problem::new("entities are refused, as they can expand without end");
                return Err(problem.at(source, start..start + opening.len()).help("write their values out"));
            }
            "<!--" | "<?" | "<!DOCTYPE" => tag.iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' '),
            "<" => {
                depth = match tag {
                    [_, b'/', ..] => depth.saturating_sub(1),
                    [.., b'/', _] => depth,
                    _ => depth + 1,
                };
                for byte in tag {
                    quote = within_quotes(quote, byte);
                    *byte = if *byte == b':' && quote.is_none() { b'_' } else { *byte };
                }
            }
            _ => {}
        }
        if depth > limits::XML_NESTING {
            let problem = format!("elements are nested more than {} deep", limits::XML_NESTING);
            return Err(Problem::new(problem).at(source, start..start + 1));
        }
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// The offset of the first `>` that is not in an attribute's value.
fn tag_length(text: &str) -> Option<usize> {
    let mut quote = None;
    text.bytes().position(|byte| {
        quote = within_quotes(quote, &byte);
        byte == b'>' && quote.is_none()
    })
}

/// The quotation mark that is open after `byte`.
fn within_quotes(open: Option<u8>, byte: &u8) -> Option<u8> {
    match open {
        None => Some(*byte).filter(|byte| b"\"'".contains(byte)),
        Some(_) => open.filter(|mark| mark != byte),
    }
}

pub fn children<'a, 'i>(node: Node<'a, 'i>, name: &'static str) -> impl Iterator<Item = Node<'a, 'i>> {
    node.children().filter(move |child| child.tag_name().name() == name)
}

pub fn child<'a, 'i>(node: Node<'a, 'i>, name: &'static str) -> Option<Node<'a, 'i>> {
    children(node, name).next()
}

/// A problem with the element `node` of `source`.
pub fn fault(source: &Source, node: Node, cause: impl Into<String>) -> Problem {
    Problem::new(cause).at(source, opening(node))
}

/// The bytes of an element's `<` and name, which is where messages point.
pub fn opening(node: Node) -> Range<usize> {
    let start = node.range().start;
    start..start + 1 + node.tag_name().name().len()
}

/// A finite number. A decimal comma is read as a point, as some exporters write one.
pub fn number(word: &str) -> Option<f64> {
    word.parse().or_else(|_| word.replace(',', ".").parse()).ok().filter(|number: &f64| number.is_finite())
}

/// The numbers in the text of `node`.
pub fn numbers(source: &Source, node: Node) -> Result<Vec<f64>, Problem> {
    let number = |word: &str| {
        number(word).ok_or_else(|| {
            fault(source, node, format!("`{}` stands where a number should", &word[..word.floor_char_boundary(30)]))
        })
    };
    node.text().unwrap_or_default().split_whitespace().map(number).collect()
}

/// As [`numbers`], where there must be exactly `N`.
pub fn array<const N: usize>(source: &Source, node: Node) -> Result<[f64; N], Problem> {
    let wrong = |found: Vec<f64>| {
        fault(source, node, format!("`{}` needs {N} numbers, but has {}", node.tag_name().name(), found.len()))
    };
    numbers(source, node)?.try_into().map_err(wrong)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_greater_than_sign_in_a_value_does_not_change_the_nesting() {
        let count = |text: String| read(&Source::new("test.xml", &text), |root| Ok(root.children().count()));
        assert_eq!(count(format!("<r>{}</r>", "<a v='${x > 1}'/>".repeat(200))).unwrap(), 200);
        let nested = count("<a v='/>'>".repeat(200) + &"</a>".repeat(200));
        assert!(nested.unwrap_err().to_string().contains("nested more than"));
    }
}

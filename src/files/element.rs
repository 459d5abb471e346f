//! XML that can be changed and written out again. Each element remembers where it was read.

use super::{Problem, Source, xml};
use std::fmt::{self, Display, Write};
use std::ops::Range;

/// A place in a file.
#[derive(Clone, Debug)]
pub struct Mark {
    pub source: Source,
    span: Range<usize>,
}

impl Mark {
    pub fn fault(&self, cause: impl Into<String>) -> Problem {
        self.on(Problem::new(cause))
    }

    pub fn on(&self, problem: Problem) -> Problem {
        problem.at(&self.source, self.span.clone())
    }
}

/// Text between tags is left out, as robot descriptions hold everything in attributes.
#[derive(Clone, Debug)]
pub struct Element {
    /// With `_` for the `:` after a prefix.
    pub name: String,
    pub attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    pub mark: Mark,
}

impl Element {
    pub fn read(source: &Source) -> Result<Self, Problem> {
        xml::read(source, |root| Ok(Self::from_node(source, root)))
    }

    fn from_node(source: &Source, node: roxmltree::Node) -> Self {
        Self {
            name: node.tag_name().name().into(),
            attributes: node.attributes().map(|each| (each.name().into(), each.value().into())).collect(),
            children: node
                .children()
                .filter(|child| child.is_element())
                .map(|at| Self::from_node(source, at))
                .collect(),
            mark: Mark { source: source.clone(), span: xml::opening(node) },
        }
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    pub fn required_child(&self, name: &str) -> Result<&Self, Problem> {
        self.child(name).ok_or_else(|| self.mark.fault(format!("this `{}` has no `{name}`", self.name)))
    }

    pub fn get(&self, attribute: &str) -> Option<&str> {
        self.attributes.iter().find(|(name, _)| name == attribute).map(|(_, value)| &**value)
    }

    pub fn required(&self, attribute: &str) -> Result<&str, Problem> {
        self.get(attribute).ok_or_else(|| self.mark.fault(format!("this `{}` has no `{attribute}`", self.name)))
    }

    pub fn set(&mut self, attribute: &str, value: String) {
        self.attributes.retain(|(name, _)| name != attribute);
        self.attributes.push((attribute.into(), value));
    }

    /// The `N` numbers of an attribute, unless it is absent or blank.
    pub fn numbers<const N: usize>(&self, attribute: &str) -> Result<Option<[f64; N]>, Problem> {
        /// No real value comes near this in any SI unit. Files write larger ones to mean "no limit".
        const HUGE: f64 = 1e9;
        let Some(text) = self.get(attribute).filter(|text| !text.trim().is_empty()) else { return Ok(None) };
        let number = |word: &str| xml::number(word.trim_end_matches(',')).map(|number| number.clamp(-HUGE, HUGE));
        let numbers = text.split_whitespace().map(number).collect::<Option<Vec<_>>>();
        numbers.and_then(|numbers| numbers.try_into().ok()).map(Some).ok_or_else(|| {
            let wanted = if N == 1 { "a number".into() } else { format!("{N} numbers") };
            self.mark.fault(format!("`{attribute}` must be {wanted}, but is `{text}`"))
        })
    }

    pub fn number(&self, attribute: &str) -> Result<Option<f64>, Problem> {
        Ok(self.numbers(attribute)?.map(|[number]| number))
    }

    /// How many elements it is made of.
    pub fn count(&self) -> usize {
        1 + self.children.iter().map(Self::count).sum::<usize>()
    }
}

impl Display for Element {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "<{}", self.name)?;
        for (name, value) in &self.attributes {
            write!(formatter, " {name}=\"")?;
            for letter in value.chars() {
                match letter {
                    '<' | '>' | '&' | '"' | '\n' | '\t' => write!(formatter, "&#{};", u32::from(letter))?,
                    _ => formatter.write_char(letter)?,
                }
            }
            formatter.write_char('"')?;
        }
        if self.children.is_empty() {
            return formatter.write_str("/>\n");
        }
        formatter.write_str(">\n")?;
        self.children.iter().try_for_each(|child| child.fmt(formatter))?;
        writeln!(formatter, "</{}>", self.name)
    }
}

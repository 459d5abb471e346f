//! Expands xacro, the macro language of ROS's robot descriptions. Nothing is executed: expressions are worked out here.

mod formatting;
mod functions;
mod symbols;
mod syntax;
mod value;

use super::element::Element;
use super::{Error, Problem, Source, limits, package};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;
use symbols::{Symbol, Symbols};
use value::Value;

/// These are for other programs, and often name packages that a description does not come with.
const FOR_OTHERS: [&str; 4] = ["gazebo", "transmission", "ros2_control", "mujoco"];

/// The root of `source` with all that it includes, and the names of the arguments that it has. A file that uses no
/// xacro is left as it is.
pub fn expand(source: &Source, arguments: &BTreeMap<String, String>) -> Result<(Element, BTreeSet<String>), Error> {
    let mut root = Element::read(source)?;
    if !source.text().contains("xacro:") && !source.text().contains(":xacro") {
        root.children.retain(|child| !FOR_OTHERS.contains(&&*child.name));
        return Ok((root, BTreeSet::new()));
    }
    let symbols = Symbols::new(arguments.clone());
    let mut expander = Expander { symbols, macros: HashMap::new(), declared: BTreeSet::new(), depth: 0 };
    let written = std::mem::take(&mut root.children);
    let children = expander.expand_within(&written, Some(&mut root))?;
    // Its name may use an argument that is declared within it.
    root.attributes.retain(|(name, _)| name == "name");
    let attributes = expander.attributes(&root)?;
    Ok((Element { children, attributes, ..root }, expander.declared))
}

struct Expander {
    symbols: Symbols,
    macros: HashMap<String, Rc<Element>>,
    declared: BTreeSet<String>,
    depth: usize,
}

impl Expander {
    fn expand_all(&mut self, elements: &[Element]) -> Result<Vec<Element>, Error> {
        self.expand_within(elements, None)
    }

    /// As in xacro, a `xacro:attribute` counts only if it stands directly in its `parent`.
    fn expand_within(&mut self, elements: &[Element], mut parent: Option<&mut Element>) -> Result<Vec<Element>, Error> {
        let mut expanded = Vec::new();
        self.depth += 1;
        for element in elements.iter().filter(|element| !FOR_OTHERS.contains(&&*element.name)) {
            if self.depth > limits::XML_NESTING {
                let cause = format!("macros and includes are nested more than {} deep", limits::XML_NESTING);
                return Err(element
                    .mark
                    .fault(cause)
                    .help("one of them may call or include itself without end")
                    .into());
            }
            self.symbols.spend(1).map_err(|cause| element.mark.fault(cause))?;
            match element.name.strip_prefix("xacro_") {
                Some("attribute") => {
                    let (name, value) = (self.xml_name(element, "name")?, self.text(element, "value")?);
                    if let Some(parent) = &mut parent {
                        self.symbols.spend_bytes(parent.attributes.len()).map_err(|cause| element.mark.fault(cause))?;
                        parent.set(&name, value);
                    }
                }
                Some(directive) => expanded.extend(self.obey(directive, element)?),
                None => {
                    let (name, mark) = (element.name.clone(), element.mark.clone());
                    let mut copy = Element { name, attributes: self.attributes(element)?, children: Vec::new(), mark };
                    copy.children = self.expand_within(&element.children, Some(&mut copy))?;
                    expanded.push(copy);
                }
            }
        }
        self.depth -= 1;
        Ok(expanded)
    }

    fn substitute(&mut self, element: &Element, text: &str) -> Result<Value, Problem> {
        self.symbols.substitute(text, element.mark.source.path()).map_err(|cause| element.mark.fault(cause))
    }

    fn text(&mut self, element: &Element, attribute: &str) -> Result<String, Problem> {
        Ok(self.substitute(element, element.required(attribute)?)?.to_string())
    }

    /// A name for an element or an attribute. It has to be sound, as a run's copy of the file is read again.
    fn xml_name(&mut self, element: &Element, attribute: &str) -> Result<String, Problem> {
        let name = self.text(element, attribute)?;
        let is_sound = name.starts_with(|first: char| first.is_alphabetic() || first == '_')
            && name.chars().all(|letter| letter.is_alphanumeric() || "_-.:".contains(letter));
        if is_sound {
            Ok(name.replace(':', "_"))
        } else {
            Err(element.mark.fault(format!("`{name}` is not a name that XML allows")))
        }
    }

    fn holds(&mut self, element: &Element, condition: &str) -> Result<bool, Problem> {
        match self.substitute(element, condition)?.literal() {
            Value::Text(text) => Err(element.mark.fault(format!("`{text}` is neither true nor false"))),
            value => Ok(value.is_true()),
        }
    }

    fn attributes(&mut self, element: &Element) -> Result<Vec<(String, String)>, Problem> {
        let expanded =
            |(name, text): &(String, String)| Ok((name.clone(), self.substitute(element, text)?.to_string()));
        element.attributes.iter().map(expanded).collect()
    }

    /// What takes the place of `<xacro:directive>`.
    fn obey(&mut self, directive: &str, element: &Element) -> Result<Vec<Element>, Error> {
        match directive {
            "if" | "unless" => {
                if self.holds(element, element.required("value")?)? == (directive == "if") {
                    return self.expand_all(&element.children);
                }
            }
            "arg" => {
                let name = element.required("name")?;
                self.declared.insert(name.into());
                if element.get("default").is_some() && !self.symbols.arguments.contains_key(name) {
                    let default = self.text(element, "default")?;
                    self.symbols.arguments.insert(name.into(), default);
                }
            }
            "property" => self.define(element)?,
            "macro" => {
                self.symbols.spend(element.count()).map_err(|cause| element.mark.fault(cause))?;
                self.macros
                    .insert(element.required("name")?.trim_start_matches("xacro:").into(), element.clone().into());
            }
            "include" => return self.include(element),
            "element" => {
                if element.get("xacro_name").is_none() {
                    return Err(element.mark.fault("this `xacro:element` has no `xacro:name`").into());
                }
                self.symbols.spend(element.count()).map_err(|cause| element.mark.fault(cause))?;
                let mut named = Element { name: self.xml_name(element, "xacro_name")?, ..element.clone() };
                named.attributes.retain(|(name, _)| name != "xacro_name");
                return self.expand_all(&[named]);
            }
            "insert_block" => {
                let name = self.text(element, "name")?;
                let Some(Symbol::Block(block)) = self.symbols.find(&name).cloned() else {
                    return Err(element.mark.fault(format!("there is no block `{name}`")).into());
                };
                return self.expand_all(&block);
            }
            "call" => {
                let name = self.text(element, "macro")?;
                return self.call(&name, element);
            }
            name => return self.call(name, element),
        }
        Ok(Vec::new())
    }

    fn include(&mut self, element: &Element) -> Result<Vec<Element>, Error> {
        let found = package::find(&self.text(element, "filename")?, element.mark.source.path());
        let source = Source::read(&found.map_err(|problem| element.mark.on(problem))?)?;
        self.symbols.spend_on_include(source.text().len()).map_err(|cause| element.mark.fault(cause))?;
        let included = Element::read(&source)?.children;
        if element.get("ns").is_none_or(str::is_empty) {
            return self.expand_all(&included);
        }
        let namespace = self.text(element, "ns")?;
        self.symbols.scopes.push(HashMap::new());
        let expanded = self.expand_all(&included)?;
        self.symbols.close_namespace(&namespace).map_err(|cause| element.mark.fault(cause))?;
        Ok(expanded)
    }

    fn define(&mut self, element: &Element) -> Result<(), Problem> {
        let name = self.text(element, "name")?;
        let default = element.get("default");
        if default.is_some() && self.symbols.find(&name).is_some() {
            return Ok(());
        }
        let scopes_up = match element.get("scope") {
            Some("parent") => 1,
            Some("global") => usize::MAX,
            _ => 0,
        };
        self.symbols.spend(element.count()).map_err(|cause| element.mark.fault(cause))?;
        let is_lazy = scopes_up == 0 && element.get("lazy_eval").map_or(Ok(true), |flag| self.holds(element, flag))?;
        let symbol = match element.get("value").or(default) {
            None => Symbol::Block(element.children.clone().into()),
            Some(text) if is_lazy => {
                self.symbols.spend_bytes(text.len()).map_err(|cause| element.mark.fault(cause))?;
                Symbol::Later(text.into(), element.mark.source.clone())
            }
            Some(text) => Symbol::Value(self.substitute(element, text)?.literal()),
        };
        self.symbols.define(scopes_up, &name, symbol);
        Ok(())
    }

    fn call(&mut self, name: &str, element: &Element) -> Result<Vec<Element>, Error> {
        let name = name.rsplit('.').next().unwrap_or(name);
        let Some(definition) = self.macros.get(name).cloned() else {
            return Err(element.mark.fault(format!("there is no macro `{name}`")).into());
        };
        let (mut blocks, mut scope) = (self.expand_all(&element.children)?.into_iter(), HashMap::new());
        let parameters = definition.get("params").unwrap_or_default();
        self.symbols.spend_bytes(parameters.len()).map_err(|cause| element.mark.fault(cause))?;
        for parameter in words(parameters) {
            let (key, default) = parameter.split_once('=').map_or((parameter, None), |(key, text)| (key, Some(text)));
            let key = key.trim_end_matches(':');
            let missing = || element.mark.fault(format!("the macro `{name}` needs `{key}`"));
            let symbol = match (element.get(key), default) {
                _ if key.starts_with("**") => Symbol::Block(blocks.next().ok_or_else(missing)?.children.into()),
                _ if key.starts_with('*') => Symbol::Block([blocks.next().ok_or_else(missing)?].into()),
                (None, Some(default)) if default.starts_with('^') && self.symbols.find(key).is_some() => {
                    Symbol::Value(self.substitute(element, &format!("${{{key}}}"))?)
                }
                (None, None | Some("^")) => return Err(missing().into()),
                (Some(text), _) => Symbol::Value(self.substitute(element, text)?.literal()),
                (None, Some(default)) => {
                    let default = default.trim_start_matches("^|");
                    let bare = default.strip_prefix(['\'', '"']).and_then(|text| text.strip_suffix(['\'', '"']));
                    Symbol::Value(self.substitute(&definition, bare.unwrap_or(default))?.literal())
                }
            };
            scope.insert(key.trim_start_matches('*').to_string(), symbol);
        }
        if let Some((key, _)) = element.attributes.iter().find(|(key, _)| key != "macro" && !scope.contains_key(key)) {
            return Err(element.mark.fault(format!("the macro `{name}` has no parameter `{key}`")).into());
        }
        self.symbols.scopes.push(scope);
        let expanded = self.expand_all(&definition.children);
        self.symbols.scopes.pop();
        expanded
    }
}

/// Splits at the spaces that are outside quotes and brackets.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let (mut quote, mut open) = (None, 0);
    let is_gap = move |letter: char| {
        match (quote, letter) {
            (None, '\'' | '"') => quote = Some(letter),
            (None, '{' | '(') => open += 1,
            (None, '}' | ')') => open -= 1,
            _ => quote = quote.filter(|&mark| mark != letter),
        }
        letter.is_whitespace() && quote.is_none() && open == 0
    };
    text.split(is_gap).filter(|word| !word.is_empty())
}

#[cfg(test)]
mod tests;

//! Gazebo worlds and models (SDF): their collision shapes, as solids. Nothing is fetched.

mod frames;
mod shapes;
mod uri;

use super::assets::Assets;
use super::solids::SolidFile;
use crate::files::xml::{self, child, children};
use crate::files::{Error, Problem, Source, limits};
use crate::geometry::{Bounds, Obstacle, Pose};
use frames::Frames;
use roxmltree::Node;
use std::cell::Cell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const NOT_FETCHED: &str = "nothing is fetched, so these are left out";

struct Reader<'a> {
    assets: &'a mut Assets,
    bounds: &'a Bounds,
    /// The files that are being read, the world's first.
    open: Vec<PathBuf>,
    elements: usize,
    bytes: u64,
    searched: &'a Cell<u64>,
    solids: Vec<(SolidFile, Obstacle)>,
    /// Each warning, with the names of what it applies to.
    notes: BTreeMap<&'static str, Vec<String>>,
}

/// Where a model stands and what it is called, if not as it says itself.
#[derive(Clone)]
struct Setting {
    /// The names of the models that it is in, each followed by a slash.
    prefix: String,
    parent: Pose,
    name: Option<String>,
    pose: Option<Pose>,
    is_static: bool,
}

/// The solids, each as it would be written and as an obstacle.
pub fn read(
    path: &Path,
    bounds: &Bounds,
    assets: &mut Assets,
    warnings: &mut Vec<Problem>,
) -> Result<Vec<(SolidFile, Obstacle)>, Error> {
    const MOST_NAMED: usize = 12;
    let searched = &Cell::new(0);
    let mut reader = Reader {
        assets,
        bounds,
        open: Vec::new(),
        elements: 0,
        bytes: 0,
        searched,
        solids: Vec::new(),
        notes: BTreeMap::new(),
    };
    reader.file(
        path,
        Setting { prefix: String::new(), parent: Pose::identity(), name: None, pose: None, is_static: false },
    )?;
    if reader.solids.is_empty() {
        warnings.push(Problem::warning("this file has no collision shapes").in_file(path));
    }
    for (note, names) in reader.notes {
        let more =
            if names.len() > MOST_NAMED { format!(", and {} more", names.len() - MOST_NAMED) } else { String::new() };
        warnings.push(
            Problem::warning(format!("{note}: {}{more}", names[..names.len().min(MOST_NAMED)].join(", ")))
                .in_file(path),
        );
    }
    Ok(reader.solids)
}

fn text<'a>(node: Node<'a, '_>, name: &'static str) -> Option<&'a str> {
    child(node, name)?.text().map(str::trim).filter(|text| !text.is_empty())
}

fn name_of<'a>(node: Node<'a, '_>) -> &'a str {
    node.attribute("name").unwrap_or(node.tag_name().name())
}

fn is_static(node: Node) -> bool {
    text(node, "static").is_some_and(|flag| flag == "1" || flag.eq_ignore_ascii_case("true"))
}

impl Reader<'_> {
    fn note(&mut self, note: &'static str, name: String) {
        self.notes.entry(note).or_default().push(name);
    }

    fn count(&mut self, source: &Source, node: Node) -> Result<(), Problem> {
        self.elements += 1;
        match self.elements > limits::ELEMENTS {
            true => Err(xml::fault(
                source,
                node,
                format!("with its includes the world has more than {} models, links and shapes", limits::ELEMENTS),
            )),
            false => Ok(()),
        }
    }

    fn file(&mut self, path: &Path, setting: Setting) -> Result<(), Error> {
        let source = &Source::read(path)?;
        self.bytes += source.text().len() as u64;
        if self.bytes > limits::MESH_BYTES {
            let problem =
                format!("with its includes the world is larger than the limit of {} MiB", limits::MESH_BYTES >> 20);
            return Err(Problem::new(problem).in_file(path).into());
        }
        self.open.push(path.canonicalize().unwrap_or(path.into()));
        xml::read(source, |root| {
            if !["sdf", "gazebo"].contains(&root.tag_name().name()) {
                return Err(xml::fault(source, root, "this is not a Gazebo SDF file, whose root element is `sdf`"));
            }
            for other in children(root, "world").skip(1) {
                self.note("only the first world is read, and not", name_of(other).into());
            }
            Ok(self.members(source, child(root, "world").unwrap_or(root), &setting))
        })??;
        self.open.pop();
        Ok(())
    }

    /// What a world, a model or a file of models holds.
    fn members(&mut self, source: &Source, scope: Node, setting: &Setting) -> Result<(), Error> {
        let frames = Frames::new(source, scope, self.open.clone(), self.searched);
        // A world that was saved from Gazebo has the poses that count in its `state`.
        let saved = BTreeMap::from_iter(
            children(scope, "state").flat_map(|state| children(state, "model")).map(|model| (name_of(model), model)),
        );
        for member in scope.children().filter(Node::is_element) {
            self.count(source, member)?;
            let name = format!("{}{}", setting.prefix, setting.name.as_deref().unwrap_or(name_of(member)));
            match member.tag_name().name() {
                "model" => {
                    let own = frames.pose_of(saved.get(name_of(member)).copied().unwrap_or(member))?;
                    let (parent, is_static) =
                        (setting.parent * setting.pose.unwrap_or(own), setting.is_static || is_static(member));
                    if !is_static && children(member, "link").any(|link| child(link, "collision").is_some()) {
                        self.note("these models are not static, but stand fixed here", name.clone());
                    }
                    if saved
                        .get(name_of(member))
                        .and_then(|model| child(*model, "scale"))
                        .is_some_and(|scale| xml::array(source, scale).ok() != Some([1.0; 3]))
                    {
                        self.note("the scale in the world's `state` is left out for", name.clone());
                    }
                    self.members(
                        source,
                        member,
                        &Setting { prefix: name + "/", parent, name: None, pose: None, is_static },
                    )?;
                }
                "include" => {
                    let written = saved
                        .get(text(member, "name").unwrap_or_default())
                        .copied()
                        .or(child(member, "pose").map(|_| member));
                    let pose = written.map(|written| frames.pose_of(written)).transpose()?;
                    let (name, is_static) =
                        (text(member, "name").map(String::from), setting.is_static || is_static(member));
                    self.include(source, member, Setting { name, pose, is_static, ..setting.clone() })?;
                }
                "link" => {
                    for collision in children(member, "collision") {
                        self.count(source, collision)?;
                        self.collision(source, collision, setting.parent * frames.pose_of(collision)?, &name)?;
                    }
                }
                "actor" | "population" | "road" => self.note("actors, populations and roads are left out", name),
                _ => {}
            }
        }
        Ok(())
    }

    fn include(&mut self, source: &Source, include: Node, setting: Setting) -> Result<(), Error> {
        let written = text(include, "uri").ok_or_else(|| xml::fault(source, include, "this `include` has no `uri`"))?;
        let Some(path) =
            uri::model_file(written, &self.open).transpose().map_err(|problem| placed(source, include, problem))?
        else {
            if !uri::is_scenery(written) {
                self.note(NOT_FETCHED, written.into());
            }
            return Ok(());
        };
        if self.open.contains(&path.canonicalize().unwrap_or(path.clone()))
            || self.open.len() > limits::SDF_INCLUDE_DEPTH
        {
            let cause = format!(
                "the includes form a loop, or are more than {} deep, at {}",
                limits::SDF_INCLUDE_DEPTH,
                path.display()
            );
            return Err(xml::fault(source, include, cause).into());
        }
        self.file(&path, setting)
    }
}

fn placed(source: &Source, node: Node, problem: Problem) -> Problem {
    problem.at(source, xml::opening(node))
}

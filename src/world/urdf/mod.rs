//! Reads the files of a `Urdf` robot, and keeps copies that need no other file for a run's folder.

mod links;
mod shapes;
pub mod starter;
#[cfg(test)]
mod tests;

use super::assets::Assets;
use super::built_in;
use crate::files::element::Element;
use crate::files::{Error, Problem, Review, Source, mesh, package, xacro};
use crate::robots::urdf::model::Model;
use crate::robots::urdf::{Aim, Build, Design, Fault, Kind, Urdf};
use sha2::{Digest, Sha256};
use shapes::Shapes;
use std::collections::BTreeMap;
use std::path::Path;

/// Whether a file is meant as a robot description.
pub fn is_meant(path: &Path) -> bool {
    ["urdf", "xacro"].contains(&&*mesh::extension(path))
}

/// Gives `robot` its design, or reports why it has none. Its paths become those of the copies.
pub fn load(robot: &mut Urdf, aims: &[Aim], floor: f64, assets: &mut Assets, review: &mut Review) {
    let before = review.count();
    robot.build.review(review);
    if review.count() > before {
        return;
    }
    let model = match read(robot, assets, review) {
        Ok(model) => model,
        Err(error) => return review.adopt(error),
    };
    let kind = *robot.build.kind.get_or_insert_with(|| Kind::guess(&model));
    match Design::new(model, kind, &robot.build, aims, floor) {
        Ok(design) => robot.design = Some(design),
        Err(Fault::InFile(problem)) => review.adopt(problem.into()),
        Err(Fault::InField(path, problem)) => review.report(path, problem),
    }
}

/// The robot of the file at `path`, with no world to say more of it.
pub fn read_alone(path: &Path, warnings: &mut Vec<Problem>) -> Result<(Kind, Design), Error> {
    let (source, build) = (Source::read(path)?, Build::default());
    let (mut root, _) = xacro::expand(&source, &BTreeMap::new())?;
    let model = model(&mut root, &mut Assets::default(), warnings)?;
    let kind = Kind::guess(&model);
    let design = Design::new(model, kind, &build, &[Aim::Place], 0.0).map_err(|fault| match fault {
        Fault::InFile(problem) => problem,
        Fault::InField(_, problem) => problem.in_file(path),
    })?;
    Ok((kind, design))
}

fn read(Urdf { build, digest, .. }: &mut Urdf, assets: &mut Assets, review: &mut Review) -> Result<Model, Error> {
    let (mut root, declared) = xacro::expand(&open(&build.path, "robot.path", review)?, &build.args)?;
    for name in build.args.keys().filter(|name| !declared.contains(*name)) {
        let names = Vec::from_iter(declared.iter().map(String::as_str));
        let warning = Problem::warning(format!("the robot's file declares no argument `{name}`"));
        review.warn("robot.args", if names.is_empty() { warning } else { warning.suggest(name, &names) });
    }
    let mut model = model(&mut root, assets, &mut review.warnings)?;
    let shapes = Vec::from_iter(model.links.iter().map(|link| &link.shapes));
    *digest = format!("{:x?}", &Sha256::digest(format!("{root}{shapes:?}"))[..]);
    let mut keep = |name: &str, root: &Element| {
        assets.copies.push((name.into(), root.to_string().as_bytes().into()));
        name.to_string()
    };
    build.path = keep("robot.urdf", &root);
    if let Some(path) = &build.srdf {
        let (root, _) = xacro::expand(&open(path, "robot.srdf", review)?, &build.args)?;
        model.ignored_pairs = Some(ignored_pairs(&root, &model)?);
        build.srdf = Some(keep("robot.srdf", &root));
    }
    build.args.clear();
    Ok(model)
}

/// The file that the world's `field` names.
fn open(written: &str, field: &str, review: &Review) -> Result<Source, Error> {
    let world = review.source().path();
    match built_in::asset(world, written.as_ref()) {
        Some(bytes) => Source::decode(written.as_ref(), bytes),
        None => Source::read(&package::find(written, world).map_err(|problem| review.placed(field, problem))?),
    }
}

fn model(root: &mut Element, assets: &mut Assets, warnings: &mut Vec<Problem>) -> Result<Model, Error> {
    let mut model = links::tree(root, warnings)?;
    let mut shapes = Shapes::new(root, assets);
    for element in root.children.iter_mut().filter(|element| element.name == "link") {
        let link = model.find_link(element.required("name")?)?;
        shapes.read(element, &mut model.links[link])?;
    }
    warnings.extend(shapes.warning());
    Ok(model)
}

/// An SRDF often names links of a gripper that is not fitted, so unknown ones are passed over.
fn ignored_pairs(root: &Element, model: &Model) -> Result<Vec<[usize; 2]>, Problem> {
    if root.name != "robot" || root.child("link").is_some() {
        return Err(root.mark.fault("this is not an SRDF, which lists pairs of links under `disable_collisions`"));
    }
    let link = |element: &Element, attribute: &str| Ok(model.find_link(element.required(attribute)?).ok());
    let pairs = |name: &str| -> Result<Vec<[usize; 2]>, Problem> {
        let pair =
            |element| Ok(link(element, "link1")?.zip(link(element, "link2")?).map(|(a, b)| [a.min(b), a.max(b)]));
        root.all(name).map(pair).filter_map(Result::transpose).collect()
    };
    let (mut ignored, enabled) = (pairs("disable_collisions")?, pairs("enable_collisions")?);
    for element in root.all("disable_default_collisions") {
        let Some(link) = link(element, "link")? else { continue };
        ignored.extend(
            (0..model.links.len())
                .map(|other| [link.min(other), link.max(other)])
                .filter(|pair| !enabled.contains(pair)),
        );
    }
    Ok(ignored)
}

//! ROS occupancy maps: a YAML file and the image that it names, read as Nav2 reads them.

mod description;

pub use description::is_map;

use crate::files::image::{self, Image};
use crate::files::{Error, Problem, Source, limits, resolve_path, yaml};
use crate::geometry::{Occupancy, OccupancyGrid};
use description::Description;
use std::path::Path;

/// What is allowed in the map but unlikely to be meant is added to `warnings`.
pub fn load(path: &Path, warnings: &mut Vec<Problem>) -> Result<OccupancyGrid, Error> {
    if image::has_extension(path) {
        let help = format!("name the YAML file that goes with it, such as {}", path.with_extension("yaml").display());
        return Err(Problem::new("this is a map's image, which does not give its scale")
            .in_file(path)
            .help(help)
            .into());
    }
    let source = Source::read(path)?;
    let map = Description::read(&source, warnings)?;
    let at_image = |problem: Problem| yaml::at_key(&source, "image", problem);
    let image_path = resolve_path(path, &map.image);
    let help =
        if image_path.is_file() { "save it again as PGM or PNG" } else { "`image` is relative to the YAML file" };
    let image = image::read(&image_path).map_err(|problem| at_image(problem.help(help)))?;
    warnings.extend(unexplored_as_free(&map, &image).map(|warning| yaml::at_key(&source, "free_thresh", warning)));

    let by_grey: Vec<_> = (0..=u8::MAX).map(|grey| map.classify(grey)).collect();
    let shades = image.shades.chunks(image.width).rev().flatten();
    let cells = shades.map(|shade| shade.map_or(Occupancy::Unknown, |grey| by_grey[usize::from(grey)])).collect();
    let grid =
        OccupancyGrid { width: image.width, cells, resolution: map.resolution, origin: map.origin, yaw: map.yaw };
    if grid.blocked_rectangles().nth(limits::MAP_RECTANGLES).is_some() {
        let problem = Problem::new(format!(
            "the map has more than the limit of {} separate blocked patches",
            limits::MAP_RECTANGLES
        ));
        return Err(at_image(problem.help("remove speckle from the image, or lower its resolution")).into());
    }
    Ok(grid)
}

/// A warning, if the grey that ROS's savers give to unexplored space counts as free.
fn unexplored_as_free(map: &Description, image: &Image) -> Option<Problem> {
    const UNEXPLORED: u8 = 205;
    let (unexplored, blur) =
        (if map.is_negated { !UNEXPLORED } else { UNEXPLORED }, if image.is_lossy { 2 } else { 0 });
    let greys = || image.shades.iter().flatten().filter(|grey| grey.abs_diff(unexplored) <= blur);
    let free = greys().filter(|&&grey| map.classify(grey) == Occupancy::Free).count();
    (!map.is_raw && 2 * free > greys().count()).then(|| {
        let threshold = (1000.0 * f64::from(!UNEXPLORED - blur) / 255.0).floor() / 1000.0;
        Problem::warning(format!("unexplored grey ({unexplored}) counts as free in {free} of the map's cells"))
            .help(format!("the robot may be sent through unknown space; `free_thresh: {threshold}` keeps it out"))
    })
}

/// A YAML file and an image, named after `stem`, that [`load`] reads back as the same grid.
pub fn export(grid: &OccupancyGrid, stem: &str) -> [(String, Vec<u8>); 2] {
    let shade = |cell: &Occupancy| match cell {
        Occupancy::Free => 255,
        Occupancy::Occupied => 0,
        Occupancy::Unknown => 128,
    };
    let pixels: Vec<u8> = grid.cells.chunks(grid.width).rev().flatten().map(shade).collect();
    let OccupancyGrid { resolution, origin, yaw, .. } = grid;
    let yaml = format!(
        "image: {stem}.png\nresolution: {resolution:?}\norigin: [{:?}, {:?}, {yaw:?}]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.25\n",
        origin.x, origin.y
    );
    [
        (format!("{stem}.yaml"), yaml.into_bytes()),
        (format!("{stem}.png"), crate::files::png(&pixels, grid.width, png::ColorType::Grayscale)),
    ]
}

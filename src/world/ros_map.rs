//! ROS occupancy maps: a YAML file and the image that it names, read as Nav2 reads them.

use crate::files::{Error, Problem, Source, limits, read_bytes, resolve_path, yaml};
use crate::geometry::{Occupancy, OccupancyGrid, Vec2};
use image::{DynamicImage, GenericImageView, ImageReader, Rgba};
use serde::Deserialize;
use std::io::Cursor;
use std::path::Path;

#[derive(Deserialize)]
struct MapFile {
    image: String,
    resolution: f64,
    origin: [f64; 3],
    negate: Option<Flag>,
    occupied_thresh: f64,
    free_thresh: f64,
    mode: Option<String>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "`negate` must be 0, 1, true or false")]
enum Flag {
    Truth(bool),
    Number(f64),
}

/// Whether a file is meant as a map's YAML.
pub fn is_map(source: &Source) -> bool {
    let mut lines = source.text().lines().filter(|line| !line.contains("//") && !line.starts_with('#'));
    lines.any(|line| line.starts_with("image:") || line.starts_with("resolution:") || line.contains("occupied_thresh"))
}

pub fn load(path: &Path) -> Result<OccupancyGrid, Error> {
    if image::ImageFormat::from_path(path).is_ok() {
        let help = format!("name the YAML file that goes with it, such as {}", path.with_extension("yaml").display());
        return Err(Problem::new("this is a map's image, which does not give its scale")
            .in_file(path)
            .help(help)
            .into());
    }
    let source = Source::read(path)?;
    yaml::check_spelling(&source, &["image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh"])?;
    // Another tool's `model` is no slip, and only the raw mode changes how pixels are read.
    if source.text().lines().any(|line| line.trim_end().to_lowercase().ends_with(" raw")) {
        yaml::check_spelling(&source, &["mode"])?;
    }
    let file: MapFile = yaml::read(&source)?;
    let mode = file.mode.as_deref().unwrap_or("trinary").to_lowercase();
    let share = 0.0..=1.0;
    let rules = [
        ("resolution", (1e-6..=1e3).contains(&file.resolution), "from 1e-6 to 1000 metres a pixel"),
        ("origin", file.origin.iter().all(|value| value.abs() <= limits::COORDINATE), "three finite numbers"),
        ("free_thresh", share.contains(&file.free_thresh), "from 0 to 1"),
        ("occupied_thresh", share.contains(&file.occupied_thresh), "from 0 to 1"),
        (
            "free_thresh",
            !share.contains(&file.free_thresh) || file.free_thresh <= file.occupied_thresh,
            "at most `occupied_thresh`",
        ),
        ("mode", ["trinary", "scale", "raw"].contains(&&*mode), "trinary, scale or raw"),
    ];
    let broken = rules.iter().filter(|(_, holds, _)| !holds);
    let problems: Vec<_> = broken
        .map(|(key, _, rule)| yaml::at_key(&source, key, Problem::new(format!("`{key}` must be {rule}"))))
        .collect();
    if !problems.is_empty() {
        return Err(Error { problems });
    }
    let at_image = |problem: Problem| yaml::at_key(&source, "image", problem);
    let image = read_image(&resolve_path(path, &file.image)).map_err(at_image)?;

    let negated =
        matches!(file.negate, Some(Flag::Truth(true))) || matches!(file.negate, Some(Flag::Number(n)) if n != 0.0);
    let by_channel_sum: Vec<_> =
        (0..=765).map(|sum| file.classify(f64::from(sum) / 3.0, mode == "raw", negated)).collect();
    let (width, height) = image.dimensions();
    let cell = |x: u32, y: u32| match image.get_pixel(x, y) {
        Rgba([red, green, blue, u8::MAX]) => by_channel_sum[usize::from(red) + usize::from(green) + usize::from(blue)],
        _ => Occupancy::Unknown,
    };
    let cells = (0..height).rev().flat_map(|y| (0..width).map(move |x| cell(x, y))).collect();
    let [x, y, yaw] = file.origin;
    let grid =
        OccupancyGrid { width: width as usize, cells, resolution: file.resolution, origin: Vec2::new(x, y), yaw };
    if grid.blocked_rectangles().nth(limits::MAP_RECTANGLES).is_some() {
        let problem = Problem::new(format!(
            "the map has more than the limit of {} separate blocked patches",
            limits::MAP_RECTANGLES
        ));
        return Err(at_image(problem.help("remove speckle from the image, or lower its resolution")).into());
    }
    Ok(grid)
}

impl MapFile {
    fn classify(&self, grey: f64, raw: bool, negated: bool) -> Occupancy {
        let occupancy = match (raw, negated) {
            (true, _) if grey.round() > 100.0 => return Occupancy::Unknown,
            (true, _) => grey.round() / 100.0,
            (false, true) => grey / 255.0,
            (false, false) => 1.0 - grey / 255.0,
        };
        if occupancy >= self.occupied_thresh {
            Occupancy::Occupied
        } else if occupancy <= self.free_thresh {
            Occupancy::Free
        } else {
            Occupancy::Unknown
        }
    }
}

fn read_image(path: &Path) -> Result<DynamicImage, Problem> {
    let bytes = read_bytes(path, limits::IMAGE_BYTES)
        .map_err(|problem| problem.help("`image` is relative to the YAML file"))?;
    let damaged = |error: &dyn std::fmt::Display| {
        Problem::new(format!("the image {} is cut off or damaged: {error}", path.display()))
            .help("save it again as PGM, PNG or BMP")
    };
    let reader = || ImageReader::new(Cursor::new(&bytes)).with_guessed_format().map_err(|error| damaged(&error));
    let (width, height) = reader()?.into_dimensions().map_err(|error| damaged(&error))?;
    if !(1..=limits::MAP_PIXELS).contains(&(u64::from(width) * u64::from(height))) {
        let limit = limits::MAP_PIXELS;
        return Err(Problem::new(format!(
            "the image {} has {width} x {height} pixels; the limit is {limit} in all",
            path.display()
        )));
    }
    reader()?.decode().map_err(|error| damaged(&error))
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
        (format!("{stem}.png"), crate::files::png(&pixels, grid.width, image::ColorType::L8)),
    ]
}

//! A map's YAML file.

use crate::files::{Error, Problem, Source, decimal_comma, limits, refuse_xml, yaml};
use crate::geometry::{Occupancy, Vec2};
use serde::Deserialize;

/// Numbers are read as text, since Nav2 takes them with or without quotes.
#[derive(Deserialize)]
struct MapFile {
    image: String,
    resolution: String,
    origin: [String; 3],
    negate: Option<String>,
    occupied_thresh: String,
    free_thresh: String,
    mode: Option<String>,
}

pub struct Description {
    pub image: String,
    pub resolution: f64,
    pub origin: Vec2,
    pub yaw: f64,
    pub is_negated: bool,
    pub is_raw: bool,
    occupied_thresh: f64,
    free_thresh: f64,
}

/// Whether a file is meant as a map's YAML.
pub fn is_map(source: &Source) -> bool {
    let mut lines = source.text().lines().filter(|line| !line.contains("//") && !line.trim_start().starts_with('#'));
    lines.any(|line| line.starts_with("image:") || line.starts_with("resolution:") || line.contains("occupied_thresh"))
}

impl Description {
    pub fn read(source: &Source, warnings: &mut Vec<Problem>) -> Result<Self, Error> {
        refuse_xml(source, "a map's YAML file")?;
        yaml::check_spelling(source, &["image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh"])?;
        // `mode` is one letter from other tools' `model`, so its spelling is checked only where it matters: for `raw`.
        if source.text().lines().any(|line| line.trim_end().to_lowercase().ends_with(" raw")) {
            yaml::check_spelling(source, &["mode"])?;
        }
        let file: MapFile = yaml::read(source)?;
        let mut problems = Vec::new();
        let mut require = |holds: bool, key: &str, rule: &str, written: &str| {
            if !holds {
                let problem = Problem::new(format!("`{key}` must be {rule}, but is `{written}`"));
                let has_comma = decimal_comma::within(written, 0..written.len()).is_some();
                problems.push(yaml::at_key(
                    source,
                    key,
                    if has_comma { problem.help(decimal_comma::HELP) } else { problem },
                ));
            }
        };

        let resolution = number(&file.resolution);
        require((1e-6..=1e3).contains(&resolution), "resolution", "from 1e-6 to 1000 metres a pixel", &file.resolution);
        let [x, y, mut yaw] = file.origin.each_ref().map(|text| number(text));
        if is_nan(&file.origin[2]) {
            let warning = Problem::warning("the yaw in `origin` is not a number, and is taken as 0");
            warnings.push(yaml::at_key(source, "origin", warning.help("ROS's map saver can write this; put 0 there")));
            yaw = 0.0;
        }
        let is_finite = [x, y, yaw].iter().all(|value| value.abs() <= limits::COORDINATE);
        require(is_finite, "origin", "three finite numbers", &format!("[{}]", file.origin.join(", ")));
        let (free_thresh, occupied_thresh, share) =
            (number(&file.free_thresh), number(&file.occupied_thresh), 0.0..=1.0);
        require(share.contains(&free_thresh), "free_thresh", "from 0 to 1", &file.free_thresh);
        require(share.contains(&occupied_thresh), "occupied_thresh", "from 0 to 1", &file.occupied_thresh);
        let are_swapped = share.contains(&free_thresh) && free_thresh > occupied_thresh;
        require(!are_swapped, "free_thresh", "at most `occupied_thresh`", &file.free_thresh);
        let (negate, mode) = (file.negate.as_deref().unwrap_or("0"), file.mode.as_deref().unwrap_or("trinary"));
        require(truth(negate).is_some(), "negate", "0, 1, true or false", negate);
        require(["trinary", "scale", "raw"].contains(&&*mode.to_lowercase()), "mode", "trinary, scale or raw", mode);
        if !problems.is_empty() {
            return Err(Error { problems });
        }
        let (origin, is_negated, is_raw) =
            (Vec2::new(x, y), truth(negate) == Some(true), mode.eq_ignore_ascii_case("raw"));
        Ok(Self { image: file.image, resolution, origin, yaw, is_negated, is_raw, occupied_thresh, free_thresh })
    }

    pub fn classify(&self, grey: u8) -> Occupancy {
        let occupancy = match (self.is_raw, self.is_negated) {
            (true, _) if grey > 100 => return Occupancy::Unknown,
            (true, _) => f64::from(grey) / 100.0,
            (false, true) => f64::from(grey) / 255.0,
            (false, false) => 1.0 - f64::from(grey) / 255.0,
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

/// NaN, which no rule accepts, if the text is no number.
fn number(text: &str) -> f64 {
    text.trim().parse().unwrap_or(f64::NAN)
}

/// As C, YAML and Windows write it.
fn is_nan(text: &str) -> bool {
    let text = text.trim().trim_start_matches(['-', '+']).to_lowercase();
    ["nan", ".nan", "nan(ind)"].contains(&&*text)
}

fn truth(text: &str) -> Option<bool> {
    match &*text.trim().to_lowercase() {
        "true" | "yes" | "on" | "y" => Some(true),
        "false" | "no" | "off" | "n" => Some(false),
        _ => Some(number(text)).filter(|value| value.is_finite()).map(|value| value != 0.0),
    }
}

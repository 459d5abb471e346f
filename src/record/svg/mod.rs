//! Small pieces for writing SVG pictures.

mod chart;

pub use chart::{Chart, Series, span, ticks};

use std::fmt::{Display, Write};

pub const INK: &str = "#1f2733";
pub const MUTED: &str = "#667085";
/// Colours for lines that have to be told apart.
pub const PALETTE: [&str; 6] = ["#2563eb", "#f2711c", "#0f9d76", "#9333ea", "#db2777", "#0891b2"];

/// A position in the picture, from its top left.
pub type Point = [f64; 2];

/// Text made safe to stand in XML or HTML, as content or in a quoted attribute.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' | '<' | '>' | '"' | '\'' => drop(write!(escaped, "&#{};", u32::from(character))),
            '\n' | '\t' => escaped.push(character),
            _ if character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}') => escaped.push('\u{fffd}'),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// Writes `value` to one decimal, several times faster than `{:.1}`. Numbers are most of a picture.
fn push_tenths(text: &mut String, value: f64) {
    let tenths = (10.0 * value.abs() + 0.5) as u64;
    if value < 0.0 {
        text.push('-');
    }
    let _ = write!(text, "{}", tenths / 10);
    text.extend(['.', char::from(b'0' + (tenths % 10) as u8)]);
}

#[derive(Default)]
pub struct Svg {
    body: String,
}

impl Svg {
    /// Adds markup as it is.
    pub fn raw(&mut self, markup: impl Display) {
        let _ = writeln!(self.body, "{markup}");
    }

    /// `attributes` is markup; `text` is escaped.
    pub fn text(&mut self, [x, y]: Point, text: &str, attributes: impl Display) {
        self.raw(format_args!(r#"<text x="{x:.1}" y="{y:.1}" {attributes}>{}</text>"#, escape(text)));
    }

    pub fn rect(&mut self, [x, y]: Point, [width, height]: Point, attributes: impl Display) {
        self.raw(format_args!(r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" {attributes}/>"#));
    }

    pub fn circle(&mut self, [x, y]: Point, radius: f64, attributes: impl Display) {
        self.raw(format_args!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" {attributes}/>"#));
    }

    /// One path of several lines, or of several polygons if `closed`.
    pub fn path<L: IntoIterator<Item = Point>>(
        &mut self,
        lines: impl IntoIterator<Item = L>,
        closed: bool,
        attributes: impl Display,
    ) {
        let mut data = String::new();
        for line in lines {
            let start = data.len();
            for [x, y] in line.into_iter().filter(|[x, y]| x.is_finite() && y.is_finite()) {
                data.push(if data.len() == start { 'M' } else { ' ' });
                push_tenths(&mut data, x);
                data.push(' ');
                push_tenths(&mut data, y);
            }
            if closed && data.len() > start {
                data.push('Z');
            }
        }
        if !data.is_empty() {
            self.raw(format_args!(r#"<path d="{data}" {attributes}/>"#));
        }
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = Point>, color: &str, width: f64, attributes: &str) {
        self.path([points], false, format_args!(r#"fill="none" stroke="{color}" stroke-width="{width}" {attributes}"#));
    }

    /// Draws only what falls within a rectangle.
    pub fn clipped(&mut self, [x, y]: Point, [width, height]: Point, draw: impl FnOnce(&mut Self)) {
        let place = format!(r#"x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}""#);
        self.raw(format_args!(r#"<svg {place} viewBox="{x:.1} {y:.1} {width:.1} {height:.1}">"#));
        draw(self);
        self.raw("</svg>");
    }

    /// A row of coloured strokes with their names. Returns the x at which it ends.
    pub fn legend<'a>(&mut self, [mut x, y]: Point, entries: impl IntoIterator<Item = (&'a str, &'a str)>) -> f64 {
        for (name, color) in entries {
            self.line([[x, y - 4.0], [x + 14.0, y - 4.0]], color, 3.0, "");
            self.text([x + 20.0, y], name, "");
            x += 34.0 + 6.6 * name.chars().count() as f64;
        }
        x
    }

    pub fn finish(self, [width, height]: Point) -> String {
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" font-family="system-ui, sans-serif" font-size="12" fill="{INK}" stroke-linecap="round" stroke-linejoin="round">
<rect width="100%" height="100%" fill="#fff"/>
{}</svg>
"##,
            self.body
        )
    }
}

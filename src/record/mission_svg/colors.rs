//! The colours of `mission.svg`.

use crate::navigation::Field;

pub const OBSTACLE: &str = "#39424e";
pub const TREE: &str = "#0f9d76";
pub const GOAL: &str = "#10b981";
pub const ZONE: &str = "#f59e0b";
pub const PLAN: &str = "#1f2733";
pub const CONTINGENCY: &str = "#dc2626";
pub const LATE: &str = "#eab308";
pub const OBJECT: &str = "#a16207";
pub const PATCH: &str = "#38bdf8";
pub const MOVER: &str = "#9333ea";
pub const DISCOVERED: &str = "#b45309";

fn blend(stops: &[[f64; 3]], share: f64) -> [f64; 3] {
    let along = share.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
    let before = (along as usize).min(stops.len() - 2);
    std::array::from_fn(|i| stops[before][i] + (stops[before + 1][i] - stops[before][i]) * (along - before as f64))
}

/// From deep blue at rest to orange at `share` 1 of top speed.
pub fn speed_color(share: f64) -> String {
    let stops = [[30.0, 40.0, 140.0], [120.0, 30.0, 165.0], [205.0, 70.0, 120.0], [250.0, 150.0, 40.0]];
    let [red, green, blue] = blend(&stops, share).map(|channel| channel as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The navigation function as RGB pixels, top row first: pale at the goal, in bands of equal cost,
/// and reddened by penalties.
pub fn field_pixels(field: &Field) -> Vec<u8> {
    const BANDS: f64 = 24.0;
    // The few cells hard against obstacles cost far more than the rest, and would wash the colours out.
    let mut finite: Vec<f32> = field.values.iter().copied().filter(|value| value.is_finite()).chain([1e-6]).collect();
    let rank = finite.len() * 9 / 10;
    let highest = finite.select_nth_unstable_by(rank, f32::total_cmp).1.max(1e-6);
    let pixel = |(&value, &penalty): (&f32, &f32)| {
        if value.is_infinite() {
            return [226, 229, 234];
        }
        let band = (f64::from(value / highest) * BANDS).floor() / BANDS;
        let plain = blend(&[[255.0, 253.0, 240.0], [218.0, 238.0, 232.0], [176.0, 203.0, 232.0]], band);
        blend(&[plain, [240.0, 120.0, 110.0]], f64::from(penalty / (penalty + 2.0))).map(|channel| channel as u8)
    };
    let rows = field.values.chunks(field.width).zip(field.penalties.chunks(field.width)).rev();
    rows.flat_map(|(values, penalties)| values.iter().zip(penalties).flat_map(pixel)).collect()
}

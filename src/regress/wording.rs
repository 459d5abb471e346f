//! Numbers as messages give them.

pub fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

pub fn rounded(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}

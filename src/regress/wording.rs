//! Numbers as messages give them.

pub fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

pub fn rounded(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}

/// `text` without the numbers that stand on their own, such as times and places. Those in names stay.
pub fn without_figures(text: &str) -> String {
    let is_figure = |word: &&str| word.trim_end_matches([',', ';', ':']).parse::<f64>().is_ok();
    text.split(' ').filter(|word| !is_figure(word)).collect::<Vec<_>>().join(" ")
}

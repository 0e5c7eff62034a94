//! The built-in models.

/// A model that comes with Sojourn.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Example {
    /// Such as `cold-standby`.
    pub name: &'static str,
    /// What it is, in one line.
    pub title: &'static str,
    /// The model file.
    pub text: &'static str,
}

macro_rules! models {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../models/", $name, ".model")))),*]
    };
}

const MODELS: [(&str, &str); 12] = models![
    "cold-standby",
    "cold-standby-diagram",
    "weather",
    "two-repairers",
    "parallel",
    "age-replacement",
    "two-out-of-three",
    "optical",
    "warm-standby",
    "degraded",
    "discrete",
    "satellite"
];

/// Some classics of the field, and five published papers.
pub fn examples() -> Vec<Example> {
    let title = |text: &'static str| text.lines().next().unwrap_or_default().trim_start_matches(['#', '%', ' ']);
    MODELS.map(|(name, text)| Example { name, title: title(text), text }).into()
}

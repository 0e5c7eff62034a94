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
    ($folder:literal: $($name:literal),*) => {
        [$(($name, include_str!(concat!("../../models/", $folder, $name, ".model")))),*]
    };
}

const MODELS: [(&str, &str); 12] = models![
    "":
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

const SYSTEMS: [(&str, &str); 20] = models![
    "units/":
    "cold-standby-units",
    "warm-spare",
    "k-out-of-n",
    "priority",
    "arrival-time",
    "common-cause",
    "expert",
    "geometric-process",
    "imperfect-switch",
    "maintenance",
    "maximum-repair-time",
    "retrial",
    "server-failure",
    "storms",
    "vacations",
    "cluster",
    "optical-units",
    "degraded-units",
    "discrete-units",
    "satellite-units"
];

/// Some classics of the field, five published papers, and the usual policies as systems of units.
pub fn examples() -> Vec<Example> {
    let title = |text: &'static str| text.lines().next().unwrap_or_default().trim_start_matches(['#', '%', ' ']);
    MODELS.into_iter().chain(SYSTEMS).map(|(name, text)| Example { name, title: title(text), text }).collect()
}

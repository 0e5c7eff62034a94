//! Greek letters and their names.

#[rustfmt::skip]
const GREEK: [(&str, &str); 35] = [
    ("alpha", "α"), ("beta", "β"), ("gamma", "γ"), ("delta", "δ"), ("epsilon", "ε"), ("zeta", "ζ"), ("eta", "η"),
    ("theta", "θ"), ("iota", "ι"), ("kappa", "κ"), ("lambda", "λ"), ("mu", "μ"), ("nu", "ν"), ("xi", "ξ"), ("pi", "π"),
    ("rho", "ρ"), ("sigma", "σ"), ("tau", "τ"), ("upsilon", "υ"), ("phi", "φ"), ("chi", "χ"), ("psi", "ψ"),
    ("omega", "ω"), ("Gamma", "Γ"), ("Delta", "Δ"), ("Theta", "Θ"), ("Lambda", "Λ"), ("Xi", "Ξ"), ("Pi", "Π"),
    ("Sigma", "Σ"), ("Upsilon", "Υ"), ("Phi", "Φ"), ("Psi", "Ψ"), ("Omega", "Ω"), ("lamda", "λ"),
];

pub fn greek_letter(spelled: &str) -> Option<&'static str> {
    GREEK.iter().find(|(name, _)| *name == spelled).map(|(_, letter)| *letter)
}

pub fn greek_name(letter: char) -> Option<&'static str> {
    GREEK.iter().find(|(_, known)| known.starts_with(letter)).map(|(name, _)| *name)
}

//! Seeded random models against an independent solution of their Markov chain.

use crate::support::infix::{closed_form, ratio};
use crate::support::markov::Chain;
use crate::support::{claiming, json, output, run};
use num_rational::BigRational;
use num_traits::{One, Zero};

fn exact(model: &str, measure: &str) -> BigRational {
    json(&format!("eval - --exact --measure {measure}"), model)["measures"][measure]["exact"]
        .as_str()
        .unwrap()
        .parse()
        .unwrap()
}

fn states(name: &str) -> Vec<usize> {
    name.split(|c: char| !c.is_ascii_digit()).filter_map(|part| part.parse().ok()).collect()
}

/// Every symbol of a Markov model, with its transforms taken at s.
fn symbol(chain: &Chain, name: &str, s: &BigRational) -> BigRational {
    let at = states(name);
    let staying = |state: usize| {
        if chain.is_discrete {
            (BigRational::one() - s * (BigRational::one() - chain.total_rate(state))).recip()
        } else {
            (s + chain.total_rate(state)).recip()
        }
    };
    match name.chars().next().unwrap() {
        'a' => chain.rates[at[0]].clone(),
        'p' => chain.rate(at[0], at[1]) / chain.total_rate(at[0]),
        'q' | 'Q' => chain.rate(at[0], at[1]) * staying(at[0]),
        'M' => staying(at[0]),
        's' | 'h' => s.clone(),
        _ if name.starts_with("mu_") => chain.total_rate(at[0]).recip(),
        _ => panic!("{name} is not explained"),
    }
}

#[test]
fn eval_and_every_level_agree_exactly_with_the_chain() {
    for seed in 0..48 {
        let chain = Chain::random(seed, 4 + seed as usize / 4, seed % 3 == 0);
        let (model, expected) = (chain.model(seed % 2 == 0), chain.measures());
        for (name, value) in &expected {
            assert_eq!(exact(&model, name), *value, "{name} of\n{model}");
        }
        for flags in ["--in probabilities", "--in distributions", "--in parameters", "--expand"] {
            let forms = json(&format!("solve - {flags}"), &model);
            for (name, value) in &expected {
                assert_eq!(
                    closed_form(&forms["measures"][name], &|name, _| symbol(&chain, name, &BigRational::zero())),
                    *value,
                    "{name} {flags} of\n{model}"
                );
            }
        }
    }
}

#[test]
fn transforms_agree_with_the_resolvent() {
    for seed in 100..130 {
        let chain = Chain::random(seed, 14, seed % 3 == 0);
        let (size, s) = (chain.exits.len(), ratio(2, 7));
        let entry = |i: usize, j: usize| match chain.is_discrete {
            true => (BigRational::one() - &s) * ratio((i == j).into(), 1) - &s * chain.generator(i, j),
            false => &s * ratio((i == j).into(), 1) - chain.generator(i, j),
        };
        let rows = (0..size)
            .map(|i| (0..size).map(|j| entry(i, j)).chain([ratio((i != chain.failed()).into(), 1)]).collect())
            .collect();
        let form = &json("solve - --in transforms --measure A0", chain.model(false))["measures"]["A0"];
        assert_eq!(
            closed_form(form, &|name, _| symbol(&chain, name, &s)),
            crate::support::markov::solve(rows)[0],
            "seed {seed}"
        );
    }
}

#[test]
fn the_variance_agrees_with_the_second_moment_of_the_chain() {
    for seed in 200..215 {
        let chain = Chain::random(seed, 7, false);
        let limits = ["lim_{s→0} (φ0**''(s) - φ0**'(s)^2)", "lim_{s→0} 2 (φ0**(s) - 1 + s MTSF)/s^2 - MTSF^2"];
        let model = format!("{}\nMoment = {}", chain.model(false), limits[seed as usize % 2]);
        assert_eq!(exact(&model, "Moment"), chain.time_to_failure().1, "seed {seed}");
    }
}

/// Each state has a general clock, raced by exponential ones. With an Erlang clock, its stages make a Markov chain.
#[test]
fn general_laws_agree_at_every_level_with_the_chain_of_their_stages() {
    for seed in 300..316 {
        let outline = Chain::random(seed, 5, false);
        let (failed, stage) = (outline.failed(), outline.rates.len());
        let mut model = String::from("g ~ Erlang(2, b), b = 3\n");
        let mut staged =
            Chain { exits: Vec::new(), rates: [&outline.rates[..], &[ratio(3, 1)]].concat(), is_discrete: false };
        for (i, exits) in outline.exits.iter().enumerate().take(failed) {
            let (clock, races) = exits.split_first().unwrap();
            let decay = races.iter().map(|exit| format!("e^{{-a{} t}}", exit.1)).collect::<Vec<_>>().join(" ");
            model += &format!("q{i},{}(t) = {decay} g(t)\n", clock.0);
            races.iter().for_each(|(j, rate)| model += &format!("q{i},{j}(t) = a{rate} {decay} Gbar(t)\n"));
            let term = |exit: &(usize, usize)| {
                format!(
                    "Q{i},{}(t){}",
                    exit.0,
                    if exit.0 == failed { String::new() } else { format!(" Ⓢ φ{}(t)", exit.0) }
                )
            };
            model += &format!("φ{i}(t) = {}\n", exits.iter().map(term).collect::<Vec<_>>().join(" + "));
            for next in [2 * i + 1, 2 * clock.0] {
                staged.exits.push(races.iter().map(|exit| (2 * exit.0, exit.1)).chain([(next, stage)]).collect());
            }
        }
        staged.exits.push(Vec::new());
        outline.rates.iter().enumerate().for_each(|(i, rate)| model += &format!("a{i} = {rate}\n"));
        let expected = staged.time_to_failure().0;
        assert_eq!(exact(&model, "MTSF"), expected, "{model}");
        let symbols = |name: &str, at: Option<BigRational>| match (name, at.map(|s| ratio(3, 1) / (ratio(3, 1) + s))) {
            ("b", None) => ratio(3, 1),
            ("gstar", Some(share)) => share.pow(2),
            ("gstar_d1", Some(share)) => share.pow(3) * ratio(-2, 3),
            _ => outline.rates[name.strip_prefix('a').unwrap().parse::<usize>().unwrap()].clone(),
        };
        for level in ["distributions", "parameters"] {
            assert_eq!(
                closed_form(&json(&format!("solve - --in {level}"), &model)["measures"]["MTSF"], &symbols),
                expected,
                "{level} of\n{model}"
            );
        }
    }
}

#[test]
fn what_is_printed_reads_back_and_holds() {
    for seed in 400..412 {
        let model = Chain::random(seed, 11, seed % 3 == 0).model(seed % 2 == 0);
        for flags in ["--steps", "--steps --format latex", "--in transforms", "--in parameters --format latex"] {
            let checked = run("check -", claiming(&model, &output(&format!("solve - {flags}"), &model)));
            assert_eq!(checked.status, 0, "seed {seed} {flags}: {}{}", checked.out, checked.err);
        }
    }
}

#[test]
fn a_factor_that_both_determinants_share_is_cancelled() {
    // States 1 and 2 behave alike, so the chain lumps to cold standby.
    let model = "q01(t) = p λ e^{-λt}, q02(t) = (1 - p) λ e^{-λt}
        q10(t) = q20(t) = α e^{-(λ + α + β)t}, q13(t) = q23(t) = λ e^{-(λ + α + β)t}, q12(t) = q21(t) = β e^{-(λ + α + β)t}
        φ0(t) = Q01(t) Ⓢ φ1(t) + Q02(t) Ⓢ φ2(t)
        φ1(t) = Q10(t) Ⓢ φ0(t) + Q12(t) Ⓢ φ2(t) + Q13(t)
        φ2(t) = Q20(t) Ⓢ φ0(t) + Q21(t) Ⓢ φ1(t) + Q23(t)";
    assert!(output("solve - --in parameters", model).contains("MTSF = (2λ + α)/λ^2\n"));
}

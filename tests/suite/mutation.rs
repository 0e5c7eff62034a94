//! Right formulas are altered by one slip, or only rearranged. Exact arithmetic on the chain says which are still right.

use crate::support::infix::{closed_form, ratio};
use crate::support::markov::Chain;
use crate::support::{claiming, json};
use fastrand::Rng;
use num_rational::BigRational;
use num_traits::{One, Zero};
use std::collections::HashMap;

#[derive(Clone, PartialEq)]
enum Factor {
    Symbol(String),
    Bracket(Vec<Term>),
}

#[derive(Clone, PartialEq)]
struct Term {
    is_negative: bool,
    factors: Vec<Factor>,
    /// Whether a slip was made in it.
    is_marked: bool,
}

/// Reads the JSON form of a polynomial, writing out the names that it defines.
fn parse(text: &mut &str, defined: &HashMap<String, Vec<Term>>) -> Vec<Term> {
    let mut terms: Vec<Term> = Vec::new();
    while let Some(first) = text.chars().next().filter(|first| *first != ')') {
        if terms.is_empty() || first == '+' || first == '-' {
            terms.push(Term { is_negative: first == '-', factors: Vec::new(), is_marked: false });
        }
        let length = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
        let word = &text[..length];
        *text = &text[length.max(1)..];
        let factors = &mut terms.last_mut().unwrap().factors;
        match first {
            '(' => {
                factors.push(Factor::Bracket(parse(text, defined)));
                *text = &text[1..];
            }
            '^' => {
                (1..text[..1].parse().unwrap()).for_each(|_: u32| factors.push(factors.last().unwrap().clone()));
                *text = &text[1..];
            }
            _ if word.is_empty() => {}
            _ => {
                factors.push(defined.get(word).map_or(Factor::Symbol(word.into()), |sum| Factor::Bracket(sum.clone())))
            }
        }
    }
    terms
}

/// Writes a sum, and notes the columns of its marked terms.
fn write(sum: &[Term], product_sign: &str, out: &mut String, marked: &mut Vec<std::ops::Range<usize>>) {
    for (i, term) in sum.iter().enumerate() {
        let start = out.len();
        out.push_str(if term.is_negative {
            " - "
        } else if i > 0 {
            " + "
        } else {
            ""
        });
        for (i, factor) in term.factors.iter().enumerate() {
            out.push_str(if i > 0 { product_sign } else { "" });
            match factor {
                Factor::Symbol(name) => out.push_str(name),
                Factor::Bracket(inner) => {
                    out.push('(');
                    write(inner, product_sign, out, marked);
                    out.push(')');
                }
            }
        }
        marked.extend(term.is_marked.then_some(start..out.len()));
    }
}

fn some_sum<'a>(sum: &'a mut Vec<Term>, random: &mut Rng) -> &'a mut Vec<Term> {
    let term = random.usize(..sum.len());
    let factor = random.usize(..sum[term].factors.len());
    if !matches!(sum[term].factors[factor], Factor::Bracket(_)) {
        return sum;
    }
    let Factor::Bracket(inner) = &mut sum[term].factors[factor] else { unreachable!() };
    some_sum(inner, random)
}

fn slip(sum: &mut Vec<Term>, symbols: &[String], random: &mut Rng) {
    let i = random.usize(..sum.len());
    let (j, other) = (random.usize(..sum[i].factors.len()), Factor::Symbol(random.choice(symbols).unwrap().clone()));
    sum[i].is_marked = true;
    match (random.u8(..7), sum[i].factors.last().cloned()) {
        (0, _) => sum[i].is_negative ^= true,
        (1, _) if sum[i].factors.len() > 1 && matches!(sum[i].factors[j], Factor::Symbol(_)) => {
            drop(sum[i].factors.remove(j))
        }
        (2, _) => sum[i].factors.insert(j, other),
        (3, _) => sum.insert(i, sum[i].clone()),
        (4, _) if sum.len() > 1 => {
            sum.remove(i);
            sum.iter_mut().for_each(|term| term.is_marked = true);
        }
        (5, Some(Factor::Bracket(mut inner))) if inner.len() > 1 => {
            sum.insert(i + 1, Term { is_marked: true, ..inner.pop().unwrap() });
            *sum[i].factors.last_mut().unwrap() = Factor::Bracket(inner);
        }
        _ if matches!(sum[i].factors[j], Factor::Symbol(_)) => sum[i].factors[j] = other,
        _ => sum[i].is_negative ^= true,
    }
}

/// Shuffles, multiplies a bracket out, or writes a probability as what the others of its row leave.
fn rearrange(sum: &mut Vec<Term>, symbols: &[String], random: &mut Rng) {
    random.shuffle(sum);
    random.shuffle(&mut sum[0].factors);
    match sum[0].factors[0].clone() {
        Factor::Bracket(inner) => {
            let outer = sum.remove(0);
            sum.extend(inner.into_iter().map(|term| Term {
                is_negative: term.is_negative != outer.is_negative,
                factors: [&term.factors[..], &outer.factors[1..]].concat(),
                ..term
            }));
        }
        Factor::Symbol(name) if name.starts_with("p_") => {
            let others =
                symbols.iter().filter(|other| **other != name && other.starts_with(&name[..=name.rfind('_').unwrap()]));
            let term = |(is_negative, name): (bool, &str)| Term {
                is_negative,
                factors: vec![Factor::Symbol(name.into())],
                is_marked: false,
            };
            sum[0].factors[0] = Factor::Bracket(
                std::iter::once((false, "1")).chain(others.map(|other| (true, other.as_str()))).map(term).collect(),
            );
        }
        Factor::Symbol(_) => {}
    }
}

#[test]
fn no_verdict_is_false_and_nine_slips_in_ten_are_located() {
    let (mut random, mut counts) = (Rng::with_seed(7), [0; 4]);
    for seed in 0..24 {
        let mut chain = Chain::random(seed, 4 + seed as usize % 4, false);
        // With a rate of its own for each transition, the chain is a generic point of the row sums.
        chain.exits.iter_mut().flatten().enumerate().for_each(|(i, exit)| exit.1 = i);
        chain.rates = chain.exits.iter().flatten().map(|_| ratio(random.i64(1..1_000_000), 1)).collect();
        let holding: Vec<BigRational> = chain.exits.iter().map(|_| ratio(random.i64(1..1_000_000), 1)).collect();
        let model: String = chain
            .model(false)
            .lines()
            .filter(|line| line.starts_with(['φ', 'A']))
            .map(|line| format!("{line}\n"))
            .collect();
        let probabilities = chain
            .exits
            .iter()
            .enumerate()
            .flat_map(|(i, exits)| exits.iter().map(move |exit| format!("p_{i}_{}", exit.0)));
        let symbols: Vec<String> = probabilities.chain((0..chain.exits.len()).map(|i| format!("mu_{i}"))).collect();
        let value_of = |name: &str, _| {
            let at: Vec<usize> = name.split('_').skip(1).map(|part| part.parse().unwrap()).collect();
            if at.len() == 1 { holding[at[0]].clone() } else { chain.rate(at[0], at[1]) / chain.total_rate(at[0]) }
        };
        // The same embedded chain in continuous time, with these holding times.
        let scaled = chain
            .exits
            .iter()
            .enumerate()
            .flat_map(|(i, exits)| exits.iter().map(move |exit| (i, exit.0)))
            .map(|(i, j)| chain.rate(i, j) / chain.total_rate(i) / &holding[i]);
        let truths = Chain { exits: chain.exits.clone(), rates: scaled.collect(), is_discrete: false }.measures();
        let (forms, mut claims) = (json("solve -", &model), Vec::new());
        for round in 0..56 {
            let ((measure, truth), mut defined) = (&truths[round % 2], HashMap::new());
            let form = &forms["measures"][measure];
            for pair in form["where"].as_array().unwrap() {
                defined.insert(pair[0].as_str().unwrap().to_owned(), parse(&mut pair[1].as_str().unwrap(), &defined));
            }
            if form.to_string().replace("lim_{s→0} (1 - φ0**(s))/s", "").contains('/') {
                continue;
            }
            let mut sides = ["numerator", "denominator"].map(|side| parse(&mut form[side].as_str().unwrap(), &defined));
            (0..random.usize(..3))
                .for_each(|_| rearrange(some_sum(&mut sides[random.usize(..2)], &mut random), &symbols, &mut random));
            match round % 7 {
                0 | 1 => sides.iter_mut().for_each(|side| {
                    *side = vec![Term {
                        is_negative: round % 7 == 0,
                        factors: vec![Factor::Symbol(symbols[0].clone()), Factor::Bracket(side.clone())],
                        is_marked: false,
                    }]
                }),
                _ => slip(some_sum(&mut sides[random.usize(..2)], &mut random), &symbols, &mut random),
            }
            let [top, bottom] = [0, 1].map(|side| {
                let mut text = String::new();
                write(&sides[side], "*", &mut text, &mut Vec::new());
                closed_form(&serde_json::json!({"numerator": text, "denominator": "1", "where": []}), &value_of)
            });
            let (mut line, mut marked) = (format!("{measure} = ("), Vec::new());
            for (side, closing) in sides.iter().zip([")/(", ")"]) {
                write(side, " · ", &mut line, &mut marked);
                line.push_str(closing);
            }
            if !(bottom.is_zero() || (top.is_one() && bottom.is_one())) {
                claims.push((line, marked, top / bottom == *truth));
            }
        }
        let found = json(
            "check -",
            claiming(&model, &claims.iter().map(|claim| claim.0.as_str()).collect::<Vec<_>>().join("\n")),
        );
        assert_eq!(found["claims"].as_array().unwrap().len(), claims.len());
        for ((line, marked, is_right), finding) in claims.iter().zip(found["claims"].as_array().unwrap()) {
            assert_eq!(finding["verdict"], if *is_right { "holds" } else { "differs" }, "{line}\n{model}{finding:#}");
            let is_located = finding["repair"]["column"].as_u64().is_some_and(|column| {
                let start = line.char_indices().nth(column as usize - 1).unwrap().0;
                marked.iter().any(|term| {
                    start < term.end && term.start < start + finding["repair"]["text"].as_str().unwrap().len()
                })
            });
            [true, !is_right, finding["repair"].is_object(), is_located]
                .iter()
                .zip(&mut counts)
                .for_each(|(counts, count)| *count += usize::from(*counts));
        }
    }
    let [all, wrong, repaired, located] = counts;
    println!("{all} formulas, {wrong} wrong, {repaired} repaired, {located} at the place of the slip");
    assert!(all >= 1000 && all - wrong >= 200 && located * 10 >= wrong * 9, "{counts:?}");
}

//! Every command agrees with `eval`, also where a value of 0 or 1 changes the classes of the chain.

use std::fmt::Write;

use sojourn::{Format, Job, Options};

use crate::support::*;

/// Each state goes one way with the chance c, and another with 1 − c.
fn branching(seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let (size, mut text) = (random.usize(3..=5), String::new());
    for i in 0..size {
        let (first, rate) = (random.usize(0..size), ["a", "2"][i % 2]);
        let second = (first + random.usize(1..size)) % size;
        let (chance, up) = (["c", "d"][random.usize(0..2)], if i == 0 || random.bool() { "1" } else { "0" });
        let decay = format!("e^{{-{rate} t}}");
        writeln!(
            text,
            "q{i},{first}(t) = {chance} · {rate} {decay}, q{i},{second}(t) = (1 - {chance}) · {rate} {decay}"
        )
        .unwrap();
        writeln!(text, "A{i}(t) = {up} · {decay} + q{i},{first}(t) © A{first}(t) + q{i},{second}(t) © A{second}(t)")
            .unwrap();
    }
    text + "X = lim_{s→0} (s A0*(s))^2 + 0 c + 0 d\nY = A0 + c + d\na = 3\n"
}

fn parsed(answer: Result<sojourn::Answer, sojourn::Error>) -> serde_json::Value {
    serde_json::from_str(&answer.unwrap().write(Format::Json).unwrap()).unwrap()
}

#[test]
fn all_commands_agree_with_eval_where_transitions_vanish() {
    let mut jumps = 0;
    for (seed, d) in (0..24).zip(["0", "1", "0.5"].into_iter().cycle()) {
        let model = format!("{}d = {d}, c = 0.5", branching(seed));
        let at = |c: &str, more: &str| {
            let mut options = Options::default();
            options.set.push(format!("c = {c}"));
            Job::new("seeded", model.clone() + more).options(options)
        };
        let sweep = parsed(Job::new("seeded", &model).vary("c=0,0.001,1").sweep());
        let mut values = Vec::new();
        for (c, row) in ["0", "0.001", "1"].into_iter().zip(sweep["rows"].as_array().unwrap()) {
            let exact = &parsed(at(c, "").exact(true).eval())["measures"]["A0"];
            let (value, near) = (float(&exact["value"]), |found: f64, right: f64| {
                assert!((found - right).abs() < 1e-7, "{found} {right} {c}\n{model}")
            });
            near(float(&row["A0"]), value);
            near(float(&row["X"]), value * value);
            assert!(
                at(c, &format!("\npublished:\nA0 = {}", exact["exact"].as_str().unwrap())).check().unwrap().all_hold(),
                "{c}\n{model}"
            );
            let moved = |a: &str| float(&parsed(at(&format!("{c}, a = {a}"), "").eval())["measures"]["A0"]["value"]);
            near(
                float(&parsed(at(c, "").sensitivity())["measures"]["A0"]["a"]["derivative"]),
                (moved("3.0001") - moved("2.9999")) / 2e-4,
            );
            if c != "0.001" {
                near(float(&parsed(at(c, "").curve("3000"))["rows"][0]["A0"]), value);
            }
            values.push(value);
        }
        let best = float(&parsed(Job::new("seeded", &model).vary("c=0:1").maximize("A0"))["value"]);
        assert!(values.iter().all(|value| best >= value - 1e-12), "{model}");
        jumps += usize::from((values[0] - values[1]).abs() > 0.05);
    }
    assert!(jumps >= 2, "the seeds must include chains whose classes change");
}

//! Systems that are given by their units: reference values, what the user is told, and the other commands.

use crate::support::*;

/// A model, a setting, its states, and its values. Two programs that share no code with Sojourn agree on them.
const REFERENCE: &str = "\
cold-standby-units | | 3 | MTSF 5175.12437811, A0 0.999704038212, B0 0.0199940807642, V0 0.00980005919236
priority | | 6 | MTSF 48.947304781, A0 0.946607812331
priority | Crew repairman: 1, Repair before Inspection | 7 | MTSF 48.947304781, A0 0.940518927293
priority | Crew repairman: 1, Repair before Inspection, interrupting, restarted | 6 | MTSF 48.947304781, A0 0.945110343796
priority | Crew repairman: 1, Repair before Inspection, interrupting, resumed | 6 | MTSF 48.947304781, A0 0.946607812331
optical-units | | 14 | MTSF 16343.9363817, A0 0.999876618649, B0 0.0124615164787, V0 0.00616906756373
optical-units | g ~ Erlang(2, 1) | 14 | MTSF 16304.0359742, A0 0.999907155674, B0 0.0124618060756, V0 0.00616905822905
degraded-units | | 25 | MTSF 525.599101771, A0 0.994458127392, B0 0.0708551415767, N0 0.029958329174
degraded-units | g ~ Erlang(2, 1), g1 ~ Erlang(3, 1.2), h ~ Erlang(2, 4) | 25 | MTSF 517.314651228, A0 0.995826625672, B0 0.0709526470791, N0 0.0299489766765
discrete-units | | 7 | MTSF 2741.51535297, A0 0.999441826719, B0 0.024986045668, B1 0.0314952453436
satellite-units | | 9 | MTSF 43018.1666667, A0 0.353337639798, AD0 0.206122703111, SP0 0.0883383013332
satellite-units | h3 ~ Erlang(2, 1) | 9 | MTSF 38191.7277097, A0 0.354057788541, AD0 0.205521490315, SP0 0.0880806387062
cluster | | 276 | MTSF 1721636.15977, A0 0.999997660177
coverage | | 5 | MTSF 24857.2173214, A0 0.999989070939
gyroscopes | | 10 | MTSF 12233.1042559, A0 0
spares | | 18 | MTSF 4.84589657834, A0 0
plant | | 20 | MTSF 52.0823892516, A0 0.948165000745
k-out-of-n | | 6 | MTSF 2215.64398155, A0 0.999595294152, L 0.139013978056, B0 0.13859736173
k-out-of-n | n = 3, k = 2 | 4 | MTSF 319.553376906, A0 0.996646039009, L 0.0890608440504, B0 0.0890071622766
k-out-of-n | n = 8, k = 5 | 9 | MTSF 6182.13552557, A0 0.99985810378, L 0.229772804309, B0 0.227697769309
k-out-of-n | n = 20, k = 16 | 21 | MTSF 483.932393614, A0 0.997051527522, L 0.735372045818, B0 0.672533374088
arrival-time | | 5 | MTSF 3500.22111481, A0 0.999418756364
common-cause | | 3 | MTSF 838.257069115, A0 0.997690880626
expert | | 6 | MTSF 6603.65029389, A0 0.999837593169
geometric-process | | 6 | MTSF 100, A0 0.982050140929
imperfect-switch | | 4 | MTSF 864.43796836, A0 0.998705628163
maintenance | | 7 | MTSF 268.540599713, A0 0.99618527689
maximum-repair-time | | 5 | MTSF 5412.08560152, A0 0.999734159444
retrial | | 4 | MTSF 5175.12437811, A0 0.999702744913
server-failure | | 5 | MTSF 4939.2814467, A0 0.999664337572
vacations | | 9 | MTSF 11232.8152579, A0 0.999835503673
warm-spare | | 3 | MTSF 3483.41625207, A0 0.999560451503
storms | | 6 | MTSF 851.574877944, A0 0.998062917263";

const COLD_UNITS: &str = "Units: 1 in O, 1 in Cs\nO → F : λ\nF → Cs : g(t) by server\nCs → O : at once if O = 0\n\
    Up: O = 1\ng ~ Erlang(2, 1), λ = 0.01\n";

#[test]
fn the_reference_values_come_from_the_units_and_from_their_printed_diagram() {
    for row in REFERENCE.lines() {
        let [name, setting, states, values] = row.split('|').map(str::trim).collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let (text, flags) =
            (text_of(name), if setting.is_empty() { String::new() } else { format!("--set \"{setting}\"") });
        assert_eq!(
            json(&format!("derive - --diagram {flags}"), &text)["states"].as_array().unwrap().len().to_string(),
            states
        );
        let printed = output(&format!("derive - --diagram {flags}"), &text);
        for found in [json(&format!("eval - {flags}"), &text), json("eval -", printed)] {
            for (measure, right) in values.split(", ").filter_map(|pair| pair.split_once(' ')) {
                println!("{row}: {measure}");
                assert_close(float(&found["measures"][measure]["value"]), right.parse().unwrap(), 1e-10);
            }
        }
    }
}

#[test]
fn the_formulas_are_those_of_the_authors_diagram() {
    let formulas =
        |text: &str| json("solve - --in distributions --measure MTSF --measure A0", text)["measures"].clone();
    let (generated, drawn) = (formulas(COLD_UNITS), formulas(&model("cold-standby-diagram")));
    for part in ["numerator", "denominator"] {
        ["MTSF", "A0"].iter().for_each(|measure| assert_eq!(generated[measure][part], drawn[measure][part]));
    }
    assert_says(&output("derive - --diagram", COLD_UNITS), "S0 = (O, Cs) S1 = (O, F_r) S2 = (F_R, F_w)");
}

#[test]
fn a_resumed_repair_has_a_kernel_with_the_values_of_its_phases() {
    for name in ["server-failure", "priority"] {
        let text = text_of(name) + "Queue: Operating = 0\nStarts: Standby → Operating\n";
        let (phases, relations) = (json("eval -", &text), json("eval -", output("derive -", &text)));
        for measure in ["MTSF", "A0", "Queue", "Starts"] {
            assert_close(
                float(&relations["measures"][measure]["value"]),
                float(&phases["measures"][measure]["value"]),
                1e-10,
            );
        }
    }
    assert_says(
        &output("solve - --in distributions --measure MTSF", text_of("server-failure")),
        "g*(λ + ν (1 - w*(λ)))",
    );
}

#[test]
fn counts_and_crews_are_parameters() {
    // With a member for each unit, n units in parallel are independent.
    let model = "Units: n in O\nO → F : 1\nF → O : 3 by crew\nCrew crew: c\nUp: O ≥ 1\nn = 2, c = n";
    for (row, n) in json("sweep - --vary n=1,2,5 --measure A0", model)["rows"].as_array().unwrap().iter().zip([1, 2, 5])
    {
        assert!(row.to_string().contains(&(1.0 - 0.25f64.powi(n)).to_string()), "{row}");
    }
}

#[test]
fn the_assumptions_are_said_back_with_their_defaults() {
    for command in ["derive -", "report - --format latex"] {
        let text = output(command, COLD_UNITS).replace("\n# ", " ");
        for words in [
            "A unit in F moves to Cs",
            "while the system is down",
            "nobody switches back",
            "in the order in which they come",
        ] {
            assert_says(&text, words);
        }
    }
}

#[test]
fn first_drafts_with_one_meaning_are_read() {
    let draft = "Units: one unit in normal operation and 1 on cold standby\n- normal operation -> under repair : λ\n\
        under repair -> cold standby by the repairman : g(t)\n\
        cold standby -> normal operation : immediately when not normal operation\n\
        System is up if: at least 1 in normal operation\ng ~ Erlang(2, 1), λ = 0.01";
    assert_close(value(draft, "", "MTSF"), 5_175.124_378_11, 1e-10);
    let unless = COLD_UNITS.replace("if O = 0", "unless O").replace("Up: O = 1", "Failed: 0 < F == 2");
    assert_close(value(&unless, "", "A0"), 0.999_704_038_212, 1e-11);
}

#[test]
fn a_list_that_is_called_units_stays_a_list() {
    let plain = "Both → 1 up : 1\n1 up → Both : 3\nFailed states: 1 up\nUnits: 1 up";
    assert_close(value(plain, "", "Units"), 0.25, 1e-12);
}

#[test]
fn a_gesture_may_change_a_value_but_no_generated_arrow() {
    let edited = |change: sojourn::Change| sojourn::Job::new("m", COLD_UNITS).edit(&change);
    assert_eq!(edited(sojourn::Change::Value("λ".into(), "0.02".into())).unwrap(), COLD_UNITS.replace("0.01", "0.02"));
    assert_says(&edited(sojourn::Change::MarkFailed("S1".into())).unwrap_err().to_string(), "follows from the units");
}

#[test]
fn chance_may_decide_the_start() {
    let model = "Units: 1 in New\nNew → Good : 0.25 at once\nNew → Poor : 0.75 at once\nGood → F : 0.1\nPoor → F : 1\n\
        F → Good : 1\nFailed: F";
    assert_close(value(model, "", "MTSF"), 0.25 * 10.0 + 0.75, 1e-9);
}

#[test]
fn mistakes_get_a_place_and_a_reason() {
    let with = |old: &str, new: &str| COLD_UNITS.replace(old, new);
    let errors = [
        (with("F → Cs", "Fr → Cs"), "no unit is ever in Fr"),
        (with("Up: O", "Up: Op"), "Op is no mode"),
        (with("Up: O = 1", "Up: 2 O"), "is a number, and no condition"),
        (with("Up: O = 1", "Up: O ≥ 1 & F < 2"), "join the comparisons with and"),
        (with("by server", "by 2 servers"), "a number cannot stand here"),
        (with("O → F", "2 O → 2 F"), "a number cannot stand here"),
        (with("1 in Cs", "2n in Cs"), "n decides which states there are"),
        (with("Up:", "MTSF: F\nUp:"), "MTSF"),
        (with(" if O = 0", ""), "the system is failed from the start, with (O, O)"),
        (with("Up: O = 1", ""), "nothing says when the system is up"),
        (with("1 in Cs", "n in Cs"), "n decides which states there are"),
        (with("λ = 0.01", "λ = 0.01, F = 2"), "F is a mode and a parameter"),
        (with("Up:", "Crew servre: 2\nUp:"), "did you mean server?"),
        (with("Up:", "R0: O → Cs\nUp:"), "no arrow moves a unit so"),
        (with("Up:", "O → Cs : at once if F = 1\nUp:"), "never come to rest"),
        (with("at once if", "0.9 at once if"), "sum to 0.9"),
        (with("at once if", "at once by server if"), "needs no crew"),
        (with("Up:", "Failed: F ≥ 1\nUp:"), "both of these conditions hold"),
        ("t = 0, 1, 2, ...\nUnits: 1 in O, 1 in G\nO, G → F, S : 0.1\nG → S : 0.1\nUp: O".into(), "two draws"),
    ];
    for (text, words) in errors {
        let message = refusal("eval -", &text);
        assert_says(&message, words);
        assert!(message.contains("-->") && message.contains("help:"), "{message}");
    }
    let priority = |line: &str| text_of("priority").replace("Repair before Inspection, interrupting, resumed", line);
    let warnings = [
        (priority("Repair before Inspection"), "never changes who is served"),
        (priority("Repair before Inspection, interrupting"), "add `restarted` if that is meant, or `resumed`"),
        (with("1 in Cs", "1 in cs"), "no arrow leaves cs"),
        (with("Up: O = 1", "Up: O ≥ 0"), "is up in all of its 3 states"),
        (with("by server", "by server if up"), "never up again after O → F (2 times)"),
        (with("Up:", "O → Cs : 1 if F = 2\nUp:"), "never taken"),
        (text_of("retrial"), "note: with 1 in Operating"),
    ];
    warnings.iter().for_each(|(text, words)| assert_says(&run("eval -", text).err, words));
    assert_eq!(run("eval -", text_of("degraded-units")).err, "");
}

#[test]
fn too_many_states_are_refused_and_can_still_be_simulated() {
    let kinds: Vec<String> = (1..=12).map(|kind| format!("pump{kind} in O")).collect();
    let model = format!("Units: {}\nO → F : 1\nF → O : 3\nUp: O ≥ 1\nL: F", kinds.join(", "));
    assert_says(&refusal("eval - --max-terms 1000", &model), "the ways to spread each kind over its modes multiply");
    let found = &json("simulate - --max-terms 1000 --measure L", &model)["measures"]["L"];
    assert!(
        found["exact"].is_null() && (float(&found["value"]) - 3.0).abs() < float(&found["high"]) - float(&found["low"])
    );
}

#[test]
fn the_simulated_units_agree_with_the_generated_diagram() {
    for name in ["priority", "server-failure", "geometric-process", "discrete-units", "satellite-units", "vacations"] {
        let faster = if name == "discrete-units" { "p = 0.3, r = 0.2" } else { "λ = 0.3" };
        let found = json(&format!("simulate - --precision 0.03 --set \"{faster}\""), text_of(name));
        for (measure, own) in found["measures"].as_object().unwrap() {
            let width = float(&own["high"]) - float(&own["low"]);
            assert!((float(&own["value"]) - float(&own["exact"])).abs() <= width, "{name} {measure}: {own}");
        }
    }
}

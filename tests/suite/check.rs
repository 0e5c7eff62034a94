use crate::support::*;
use sojourn::Verdict::{self, *};

fn verdicts(model: &str) -> Vec<sojourn::Claim> {
    sojourn::Model::parse(model).unwrap_or_else(|error| panic!("{error}")).check()
}

#[track_caller]
fn assert_verdict(model: &str, claims: &str, verdict: Verdict, words: &str) {
    let found = verdicts(&claiming(model, claims)).remove(0);
    assert_eq!(found.verdict, verdict, "{}", found.explanation);
    assert_says(&found.explanation, words);
}

#[test]
fn the_five_papers_get_their_known_verdicts() {
    let expected: [(&str, &[&str], &[&str]); 5] = [
        (
            "optical",
            &["mu_5", "phi0star(s)", "A0", "B0", "V0"],
            &[
                "Row 1, column 1 of N(s) is 1, and should be 0.",
                "N(s) is at fault; D(s) is right.",
                "μ5 = 1/(λ11 + λ12)",
            ],
        ),
        (
            "warm-standby",
            &["A0", "R0", "B0", "H0", "V0"],
            &[
                "Extra: p07 p20 μ7",
                "D2'(0) lacks the term in μ6: p20 (p01 p14 + p07 p74) μ6",
                "Missing: p09 μ2. Extra: p07 p09 μ2",
            ],
        ),
        (
            "degraded",
            &["MTSF"],
            &[
                "N11 is at fault; D11 is right",
                "term in μ11",
                "term in μ24",
                "term in μ25",
                "term in μ26",
                "The term in μ3 of N11",
                "The term in μ4 of N11",
            ],
        ),
        (
            "discrete",
            &["mu_0", "mu_1", "mu_2", "mu_3", "mu_4", "mu_5", "mu_6", "B0_r", "MTSF", "MTSF", "A0"],
            &["`Ψ3` lacks the factor p13", "Ψ0 = 1/p"],
        ),
        (
            "satellite",
            &["A0", "AD0", "SP0", "A0", "AD0", "SP0"],
            &["The term in μ3 of D1 is p23 p52 μ3, and should be p23 (1 - p55^(6)) μ3", "which gives 0.40039157"],
        ),
    ];
    for (name, wrong, sentences) in expected {
        let found = verdicts(&model(name));
        assert!(found.iter().all(|claim| claim.verdict != Undecided));
        assert_eq!(
            found.iter().filter(|claim| claim.verdict == Differs).map(|claim| &claim.name).collect::<Vec<_>>(),
            wrong.iter().collect::<Vec<_>>()
        );
        let all: String = found.iter().map(|claim| claim.explanation.clone()).collect();
        sentences.iter().for_each(|words| assert_says(&all, words));
        let text = run("check -", model(name));
        assert_eq!(text.status, 1);
        snapshot(&format!("check-{name}"), &text.out);
    }
}

#[test]
fn the_mended_formulas_hold() {
    let warm = model("warm-standby")
        .replace("p07 μ7 + p07 μ7", "p07 μ7 + (p01 p14 + p07 p74) μ6")
        .replace("p72^(8) + p09))", "p72^(8)) + p09)");
    assert_eq!(run("check -", warm).status, 0);
    assert_eq!(run("check - --measure B0^r", model("discrete").replace("(Ψ1 + Ψ3)", "(Ψ1 + p13 Ψ3)")).status, 0);
    assert_verdict(
        &model("optical"),
        "MTSF (1 - p15) = MTSF (1 - p25)",
        Holds,
        "equalities that follow from the kernel",
    );
}

#[test]
fn a_verdict_names_its_grounds() {
    assert_verdict(COLD, "φ0**(s) = Q01 Q12/det([[1, -Q01], [-Q10, 1]])", Holds, "identically");
    assert_verdict(COLD, "MTSF = N/D, N = 2λ p10 (μ1 + μ0), D = 2λ p10 (1 - p10)", Holds, "by the row sums");
    assert_verdict(COLD, "A0 = 1/(g*(λ) - λ g*'(0))", Holds, "by equalities that follow from the kernel");
    assert_verdict(COLD, "m10 = μ1 g*(λ)", Holds, "only in the file's particular case");
    assert_verdict(COLD, "MTSF = (2λ + 0.5)/λ^2", Differs, "right at the file's numbers, but not as a formula");
    assert_verdict(COLD, "MTSF = (2λ + 0.5)/λ^2 at α = 0.5", Holds, "particular case");
    assert_verdict(
        "A0(t) = M0(t) + q01(t) © A1(t); A1(t) = q10(t) © A0(t)",
        "A0 = μ0/(μ0 + μ1)",
        Holds,
        "M_i*(0) is read as μ_i",
    );
    assert_verdict(COLD, "A0 = (p10 μ0 + μ1)/(p10 μ0 + μ1)", Differs, "has μ1 where the relations have μ'1");
    assert_verdict(COLD, "p10 + p12 = 1", Holds, "kernel");
    assert_verdict(COLD, "p10 = 1", Differs, "p10");
}

#[test]
fn determinants_are_checked_on_their_own_too() {
    assert_verdict(
        COLD,
        r"D(s) = \begin{vmatrix} 1 & -q_{01} \\ -q_{10} & 1 - q_{11}^{(2)} \end{vmatrix}",
        Holds,
        "identically",
    );
    assert_verdict(
        COLD,
        "D(s) = det([[1, -q01], [q10, 1 - q11^(2)]])",
        Differs,
        "Row 2, column 1 of D(s) is q10*, and should be -q10*",
    );
    assert_verdict(COLD, "D'(0) = p10 μ0 + μ'1", Holds, "row sums");
    assert_verdict(COLD, "D(s) = det([[1, -Q01], [-Q10, 1]])\nD(s) = 1 + Q01 Q10", Holds, "identically");
    assert_eq!(verdicts(&claiming(COLD, "D(s) = det([[1, -Q01], [-Q10, 1]])\nD(s) = 1 + Q01 Q10"))[1].verdict, Differs);
}

#[test]
fn formulas_with_exponentials_are_compared_in_numbers() {
    let model = unpublished(COLD).replace("g(t) = α e^{-αt}", "g ~ Deterministic(d), d = 2");
    assert_verdict(&model, "MTSF = (2 e^{λd} - 1)/(λ (e^{λd} - 1))", Holds, "at three random points");
    assert_verdict(&model, "MTSF = (2 e^{λd} + 1)/(λ (e^{λd} - 1))", Differs, "At λ = 0.01, d =");
}

#[test]
fn numbers_hold_if_rounded_or_truncated() {
    // A0 is 0.999607996864…
    for (number, verdict) in [
        ("0.999608", Holds),
        ("0.999607", Holds),
        ("0.999609", Differs),
        ("0.9996070", Differs),
        ("9.996×10^-1", Holds),
        ("99.96\\%", Holds),
        ("99.97 \\%", Differs),
        ("99.96%", Undecided),
        ("99.96 %", Undecided),
        ("99.96 % a comment", Differs),
        ("2550/2551", Holds),
        ("2549/2550", Differs),
    ] {
        assert_verdict(COLD, &format!("A0 = {number}"), verdict, "A0");
    }
    assert_verdict(COLD, "MTSF = 1350 at λ = 0.02", Holds, "exactly");
    let found = verdicts(&claiming(COLD, "MTSF = (λ + α)/λ^2\nMTSF = 5100"));
    assert_says(&found[1].explanation, "It does follow from the printed formula");
}

#[test]
fn what_cannot_be_read_is_undecided_and_stops_nothing() {
    let found = verdicts(&claiming(
        COLD,
        "MTSF = (μ0 + μ1/p12\nMTSF = N/p12\nN = μ0 + ? μ1\nMTSF = (μ0 + μ1)/p13\nMTFS = 5200\nMTSF = 5200",
    ));
    assert_eq!(
        found.iter().map(|claim| claim.verdict).collect::<Vec<_>>(),
        [Undecided, Undecided, Undecided, Undecided, Undecided, Holds]
    );
    for (i, words) in [
        (0, "never closed"),
        (1, "cannot be read"),
        (3, "write p12 in place of `p13`"),
        (4, "the nearest name is MTSF"),
    ] {
        assert_says(&found[i].explanation, words);
    }
    assert_verdict(&model("warm-standby"), "MTSF = 12.5", Undecided, "no value");
    assert_verdict("φ0(t) = Q01(t), λ = 2", "MTSF = 1/λ", Undecided, "does not define μ0");
}

#[test]
fn a_claim_with_tied_parameters_holds_in_either_form() {
    let model = model("degraded").replace("q = 1 - p", "q = 0.3");
    assert_verdict(&model, "p83 = (1 - p) h*(λ + λ1)", Holds, "kernel");
}

#[test]
fn tables_are_read_as_spreadsheets_save_them() {
    let folder = tempfile::tempdir().unwrap();
    let tables = [
        "lambda,MTSF,A0\n0.01,5200,0.9996\n0.02,1351,0.99846\n",
        "\u{feff}Table 1: values\r\n;;\r\nFailure rate (λ);MTSF;Availability\r\n0,01;5200;0,9996\r\n\r\n0,02;1351;0,99846\r\n",
        "Lambda,Mtsf,A0\n0.01,5200,0.9996\n0.02,1351,0.99846\n",
        "λ\tMTSF\tA₀\n1×10^-2\t5,200.0\t99.96%\n2E-02\t1351\t0.99846\n",
        "\"λ\",\"MTSF\",\"A0\"\n\"0,01\",\"5200\",\"0,9996\"\n\"0,02\",\"1351\",\"0,99846\"\n",
    ];
    for table in tables {
        std::fs::write(folder.path().join("t.csv"), table).unwrap();
        let found =
            run_in(folder.path(), &arguments("check - --table t.csv --format json"), unpublished(COLD).as_bytes());
        let claims: serde_json::Value =
            serde_json::from_str(&found.out).unwrap_or_else(|_| panic!("{table}: {}", found.err));
        let verdicts: Vec<&str> =
            claims["claims"].as_array().unwrap().iter().map(|claim| claim["verdict"].as_str().unwrap()).collect();
        assert_eq!(verdicts, ["holds", "holds", "differs", "holds"], "{table}");
    }
    for (table, words) in [
        ("λ,MTSF\n0,01,5200\n", "decimal commas"),
        ("speed,MTSF\n3,1350\n", "the column `speed` names nothing"),
        ("λ,MTSF\n0.01,\"5,200\"\n", "is ambiguous"),
    ] {
        std::fs::write(folder.path().join("t.csv"), table).unwrap();
        let found = run_in(folder.path(), &arguments("check - --table t.csv"), unpublished(COLD).as_bytes());
        assert!(!found.out.contains("MTSF differs"));
        assert_says(&(found.out + &found.err), words);
    }
}

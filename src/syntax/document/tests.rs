use super::*;
use crate::syntax::Source;
use crate::syntax::formula::Syntax;

fn read(text: &str) -> Document {
    Document::read(&Tree::read(Source::new("", text.into(), &[])), &[])
}

fn kinds(text: &str) -> Vec<&'static str> {
    let document = read(text);
    let own = document.statements.iter().chain(&document.labels).flat_map(|statement| &statement.problems);
    own.chain(&document.problems).chain(&document.chart.problems).map(|found| found.problem.kind()).collect()
}

/// The names and the numbers of a formula, in their order.
fn leaves(statement: &Statement) -> String {
    let mut found = Vec::new();
    for side in &statement.sides {
        side.visit(&mut |node| match &node.syntax {
            Syntax::Number(value, _) => found.push(value.to_string()),
            _ => found.extend(node.head().map(Name::to_string)),
        });
    }
    found.join(" ")
}

fn statements(text: &str) -> Vec<String> {
    assert_eq!(kinds(text), [""; 0], "{text}");
    read(text).statements.iter().map(leaves).collect()
}

fn arrows(text: &str) -> Vec<String> {
    let Document { chart, labels, .. } = read(text);
    let spelled = |arrow: &chart::Arrow| {
        let [from, to] = arrow.ends.each_ref().map(|end| chart.name_of(&end.key));
        format!("{from} {to} {}", leaves(&labels[arrow.label]))
    };
    chart.arrows.iter().map(spelled).collect()
}

#[test]
fn a_range_has_many_spellings() {
    for range in
        ["i = 1, 2, 3", "i = 1, ..., 3", "for i = 1 to n", "(i = 1, 2, …, n)", "0 < i ≤ n", "i = k - 1, ..., k + 1"]
    {
        let found = statements(&format!("a_i = i, {range}\nn = k + 1, k = 2"));
        assert_eq!(found[..3], ["a1 1", "a2 2", "a3 3"], "{range}");
    }
    assert_eq!(statements("a_i = 1, i = 1, ..., n-1, n = 1"), ["n 1"]);
    assert_eq!(statements("a_i = 1, i = 5, 3, ..., 1"), ["a5 1", "a3 1", "a1 1"]);
}

#[test]
fn any_index_may_be_a_formula() {
    assert_eq!(statements("a_{2i+1} = b_{n-i, 2i}, i = 1, 2\nn = 3")[..2], ["a3 b22", "a5 b14"]);
    assert_eq!(statements("Pi'(t) = λi Pi-1(t), i = 1, 2\nλ1 = 1")[..2], ["P1' t λ1 P0 t", "P2' t λ2 P1 t"]);
    assert_eq!(statements("x = ∑_{i=1}^{n} i a_i + 7, n = 2")[0], "x 1 a1 2 a2 7");
    assert_eq!(arrows("S(i) → S(i+1) : λ, i = 0, ..., n-k\nn = 2, k = 1"), ["S0 S1 λ", "S1 S2 λ"]);
    assert_eq!(
        arrows("(i, j) → (i+1, j) : i, i = 0, 1, j = 0, ..., i"),
        ["(0, 0) (1, 0) 0", "(1, 0) (2, 0) 1", "(1, 1) (2, 1) 1"]
    );
}

#[test]
fn a_size_goes_only_where_it_stands_as_a_name() {
    let found = statements("a_i = λn + λ_n + Cn + n λ + ln(n), i = 1, ..., n\nn = 1, λn = 2, λ_n = 3, Cn = 4");
    assert_eq!(found[0], "a1 λn λ_n Cn 1 λ 1");
}

#[test]
fn two_lists_are_paired_if_only_one_index_names_the_statement() {
    assert_eq!(statements("a_i = b_j, i = 4, 7; j = 0, 1"), ["a4 b0", "a7 b1"]);
    assert_eq!(statements("a_{i,j} = 1, i = 0, 1; j = 0, 1").len(), 4);
    assert_eq!(kinds("a_i = b_j, i = 4, 7; j = 0, 1, 2"), ["unequal-lists"]);
    assert_eq!(kinds("S_i → S_j : 1, i = 0, 1; j = 2, 3"), ["two-lists"]);
}

#[test]
fn a_range_that_cannot_be_written_out_says_why() {
    for (text, kind) in [
        ("a_i = 1, i = 1, ..., n", "index-without-value"),
        ("a_i = 1, i = 1, ..., n, n = 2.5", "index-not-whole"),
        ("a_i = 1, i = 1, ..., 30000", "range-too-long"),
        ("a_i = 1, i = 1, 2, ...", "endless-range"),
        ("a_i = 1, i = 1, 3, ..., 8", "uneven-range"),
        ("a_i = b_{i-1}, i = 0, 1", "negative-index"),
        ("a = 1, i = 1, ..., 3", "unused-range"),
        ("r = 0,5", "decimal-comma"),
    ] {
        assert_eq!(kinds(text), [kind], "{text}");
    }
}

#[test]
fn capitals_tell_states_apart_unless_they_are_a_slip() {
    assert_eq!(arrows("(O, Fr) → (O, FR) : 1; (O, FR) → (O, Fr) : 2"), ["(O, Fr) (O, FR) 1", "(O, FR) (O, Fr) 2"]);
    let slip = "Both up → One up : 1; one up → both up : 2";
    assert_eq!(arrows(slip), ["Both up One up 1", "One up Both up 2"]);
    assert_eq!(kinds(slip), ["state-respelled"; 2]);
}

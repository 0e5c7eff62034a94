use super::*;

fn read(text: &str) -> Tree {
    Tree::read(Source::new("", text.into(), &[]))
}

/// Each entry, as its rule and the author's text.
fn entries_of(text: &str) -> Vec<String> {
    let tree = read(text);
    tree.entries.iter().map(|entry| format!("{:?} {}", entry.rule(), tree.source.quote(tree.span(entry)))).collect()
}

/// The source, from the leaves of its tree alone. It fails if a visible token lies in no entry.
fn printed(tree: &Tree) -> String {
    let (tokens, mut out, mut next) = (&tree.tokens, String::new(), 0);
    let mut print = |range: Range<usize>| range.for_each(|at| out.push_str(&tree.source.text[tokens.span(at).range()]));
    for entry in tree.entries.iter().map(Entry::range).chain(std::iter::once(tokens.len()..tokens.len())) {
        assert_eq!(tokens.visible(next..entry.start).next(), None, "in {:?}", tree.source.text);
        print(next..entry.start);
        next = entry.end;
        print(entry);
    }
    out
}

#[test]
fn any_input_prints_back_and_no_token_is_left_out() {
    #[rustfmt::skip]
    const PIECES: [&str; 72] = [
        "S0", "S_{i+1}", "→", "->", ":", "λ", "g(t)", "\n", "\n", " ", " ", "   ", ",", ";", "=", "~", "(", ")", "{", "}",
        "[", "]", "1", "000", ".", "...", "i = 1", "to", "and", "where", "at", "for", "≤", ">", "#", "%", "\\%", "$", "&",
        "\\\\", "\\", "\\bar", "\\text{two words}", "\\text{", "\\begin{cases}", "\\end{cases}", "\\begin{vmatrix}",
        "\\left\\{", "\\underset", "\\over", "\\frac", "\\unknown", "₀", "²", "½", "Ḡ", "ð", "¼", "\u{1b}[31m", "\u{200b}",
        "<sub>", "per hour", "Failed states", "published:", "Transitions", "(3)", "+", "-", "^", "_", "é", "💥",
    ];
    let mut random = fastrand::Rng::with_seed(19);
    for _ in 0..20_000 {
        let text: String = (0..random.usize(..14)).map(|_| PIECES[random.usize(..PIECES.len())]).collect();
        assert_eq!(printed(&read(&text)), text);
    }
}

#[test]
fn equations_end_where_the_next_begins() {
    assert_eq!(entries_of("a = 1, b = 2; and c = 3."), ["equation a = 1", "equation b = 2", "equation c = 3"]);
    assert_eq!(entries_of("a = 1 +\n 2\n + 3   (4)\nb = (1\n, 2)"), ["equation a = 1 + 2 + 3", "equation b = (1 , 2)"]);
    assert_eq!(entries_of("a = (1\nb = 2"), ["equation a = (1", "equation b = 2"]);
    assert_eq!(entries_of("T = 5 at p = 1, r = 2"), ["equation T = 5 at p = 1, r = 2"]);
    assert_eq!(entries_of("\\begin{cases} a = 1 \\\\ b = 2 \\end{cases}"), ["equation a = 1", "equation b = 2"]);
}

#[test]
fn a_clause_keeps_its_commas() {
    assert_eq!(
        entries_of("S_i → S_{i+1} : λ for i = 0, ..., n-k, n = 3, k = 1"),
        ["arrow S_i → S_{i+1} : λ", "clause for i = 0, ..., n-k", "equation n = 3", "equation k = 1"]
    );
    assert_eq!(
        entries_of("g(t) = 1/b (0 ≤ t < b), a, b > 0"),
        ["equation g(t) = 1/b", "clause (0 ≤ t < b)", "clause a, b > 0"]
    );
}

#[test]
fn a_word_of_the_language_may_be_a_state() {
    assert_eq!(
        entries_of("Published → Waiting at depot : a\nWaiting at depot at (1, 2)\nPreliminary → Up : b\npublished:"),
        [
            "arrow Published → Waiting at depot : a",
            "pin Waiting at depot at (1, 2)",
            "arrow Preliminary → Up : b",
            "published published:"
        ]
    );
}

#[test]
fn a_description_needs_a_diagram() {
    assert_eq!(entries_of("S1 = (a + b)"), ["equation S1 = (a + b)"]);
    assert_eq!(entries_of("S1 = (O, Fr)\nUp: S1,\n S2"), ["description S1 = (O, Fr)", "list Up: S1, S2"]);
}

#[test]
fn highlights_follow_the_tree() {
    let tree = read("Failed states: S2 # last\nλ1 = 0.5 % rate");
    let shown: Vec<_> =
        tree.highlights().into_iter().map(|(span, style)| (&tree.source.text[span.range()], style)).collect();
    let expected = [
        ("Failed states:", Style::Keyword),
        ("# last", Style::Comment),
        ("0.5", Style::Number),
        ("% rate", Style::Comment),
    ];
    assert_eq!(shown, expected);
}

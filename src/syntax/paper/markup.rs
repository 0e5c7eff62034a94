//! Undoes what a LaTeX source adds to a paper's text: its preamble, comments and macros. Line numbers are kept.

use super::candidates::is_prose;

/// Stands for a line end inside mathematics, where LaTeX takes it for a space.
pub const SOFT_END: char = '\u{b}';

/// A command that a LaTeX source defines.
struct Macro<'a> {
    name: &'a str,
    arguments: usize,
    body: &'a str,
}

/// The contents of the braces at the start of `text`, and what follows them.
fn braced(text: &str) -> Option<(&str, &str)> {
    let (inside, mut depth) = (text.trim_start_matches(' ').strip_prefix('{')?, 1);
    let end = inside.bytes().take(2000).position(|byte| {
        depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        depth == 0
    })?;
    Some((&inside[..end], &inside[end + 1..]))
}

fn command(text: &str) -> Option<(&str, &str)> {
    let rest = text.strip_prefix('\\')?;
    Some(rest.split_at(rest.bytes().take_while(u8::is_ascii_alphabetic).count())).filter(|pair| !pair.0.is_empty())
}

fn definition(line: &str) -> Option<Macro<'_>> {
    let (_, rest) = command(line.trim_start())
        .filter(|pair| matches!(pair.0, "newcommand" | "renewcommand" | "providecommand" | "def"))?;
    let rest = rest.trim_start_matches(['*', ' ']);
    let (name, rest) =
        braced(rest).and_then(|(name, rest)| Some((command(name)?.0, rest))).or_else(|| command(rest))?;
    let (arguments, rest) = rest.strip_prefix('[').and_then(|rest| rest.split_once(']')).unwrap_or(("0", rest));
    Some(Macro { name, arguments: arguments.parse().ok().filter(|count| *count < 10)?, body: braced(rest)?.0 })
}

fn expanded(line: &str, macros: &[Macro]) -> String {
    let (mut out, mut rest) = (String::new(), line);
    while let Some(at) = rest.find('\\') {
        out.push_str(&rest[..at]);
        let call = command(&rest[at..]).and_then(|(name, mut after)| {
            let found = macros.iter().rfind(|known| known.name == name)?;
            let mut body = found.body.to_owned();
            for i in 1..=found.arguments {
                let (argument, later) = braced(after)?;
                (body, after) = (body.replace(&format!("#{i}"), argument), later);
            }
            Some((body + if after.starts_with(char::is_alphabetic) { " " } else { "" }, after))
        });
        let plain = at + 1 + usize::from(rest[at + 1..].starts_with('\\'));
        let (text, after) = call
            .filter(|_| out.len() < 20 * line.len() + 2000)
            .unwrap_or_else(|| (rest[at..plain].to_owned(), &rest[plain..]));
        out.push_str(&text);
        rest = after;
    }
    out + rest
}

fn without_comment(line: &str) -> &str {
    &line[..line.match_indices('%').map(|found| found.0).find(|at| !line[..*at].ends_with('\\')).unwrap_or(line.len())]
}

/// Whether mathematics is open after `line`.
fn ends_in_mathematics(line: &str, mut is_open: bool) -> bool {
    const DISPLAYS: [&str; 7] = ["equation", "align", "eqnarray", "gather", "multline", "displaymath", "flalign"];
    let mut rest = line;
    while let Some(at) = rest.find(['$', '\\']) {
        let text = &rest[at..];
        let is_display = |edge: &str| {
            text.strip_prefix(edge).is_some_and(|name| {
                DISPLAYS.iter().any(|display| name.starts_with(display)) && !name.starts_with("aligned")
            })
        };
        is_open = match () {
            _ if text.starts_with('$') => !is_open,
            _ if text.starts_with("\\[") || text.starts_with("\\(") || is_display("\\begin{") => true,
            _ => is_open && !(text.starts_with("\\]") || text.starts_with("\\)") || is_display("\\end{")),
        };
        rest = &text[1 + usize::from(["$$", "\\\\", "\\$"].iter().any(|pair| text.starts_with(pair)))..];
    }
    is_open
}

/// Whether `text`, after a dash or a star, is an entry of a list rather than the next term of a formula.
fn starts_as_item(text: &str) -> bool {
    let mut words = text.split(' ');
    let (word, second) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
    let is_word = |word: &str| word.bytes().all(|byte| byte.is_ascii_alphabetic());
    let is_sentence = is_word(word) && (word.len() > 1 || word == "A") && is_word(second) && is_prose(second, " ", " ");
    let is_capitalised = word
        .strip_prefix(char::is_uppercase)
        .is_some_and(|rest| rest.len() > 1 && rest.bytes().all(|byte| byte.is_ascii_lowercase()));
    text.starts_with('$') || is_capitalised || is_sentence
}

/// The paper without its markup, line for line.
pub fn prepared(paper: &str) -> String {
    let is_source = paper.contains("\\begin{document}") || paper.contains("\\section");
    let macros: Vec<Macro> = paper.lines().filter_map(definition).take(500).collect();
    let (mut in_preamble, mut in_mathematics, mut out) =
        (paper.contains("\\begin{document}"), false, String::with_capacity(paper.len()));
    for whole in paper.lines() {
        let line = if is_source { without_comment(whole) } else { whole };
        // A macro may use others, but not for ever.
        let line = if in_preamble || definition(line).is_some() {
            String::new()
        } else {
            (0..3).fold(line.to_owned(), |line, _| if macros.is_empty() { line } else { expanded(&line, &macros) })
        };
        // A Markdown heading or list would be taken for operators that go on the formula before it.
        let is_title =
            !in_mathematics && ["**", "#", "* "].iter().any(|mark| line.starts_with(mark)) && !line.contains('=');
        let item = line.trim_start().strip_prefix(['-', '*', '+']).and_then(|rest| rest.strip_prefix(' '));
        let line = match item.filter(|text| !in_mathematics && starts_as_item(text)) {
            Some(text) => format!("¶ {text}"),
            None if is_title => "¶".into(),
            None => line,
        };
        in_preamble &= !whole.contains("\\begin{document}");
        in_mathematics = !whole.trim().is_empty() && ends_in_mathematics(&line, in_mathematics);
        // Outside mathematics, `\\` ends a row of a table.
        let row = line.trim_end().strip_suffix("\\\\").filter(|row| !in_mathematics && row.contains('$'));
        out.extend(row.map_or([&line, ""], |row| [row, " ¶"]));
        out.push(if in_mathematics { SOFT_END } else { '\n' });
    }
    out
}

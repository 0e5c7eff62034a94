//! LaTeX for amsmath. Widths are estimated from Computer Modern at 10 pt, so that long formulas break before the margin.

use std::fmt::Write;

use crate::names::{Name, greek_name};
use crate::notation::{Line, Math};
use crate::present::{Block, Document, Inline, Picture, Prose, Table};
use unicode_normalization::UnicodeNormalization;

/// What fits the text of the article class at any of its sizes, in points.
pub const ARTICLE_WIDTH: f32 = 320.0;
const SIGN_WIDTH: f32 = 12.3;
const SCRIPT_SCALE: f32 = 0.82;

fn letters_width(text: &str) -> f32 {
    let width = |letter: char| match letter {
        '0'..='9' | 'p' | 'q' | 'g' | 'e' | 's' | 'r' | 't' | 'c' | 'b' | 'θ' => 5.1,
        ',' | '.' => 2.9,
        '(' | ')' => 3.9,
        'M' | 'W' => 10.8,
        'm' | 'w' => 8.8,
        _ if letter.is_uppercase() => 8.6,
        _ => 6.3,
    };
    text.chars().map(width).sum()
}

fn letters(text: &str) -> String {
    let mut out = String::new();
    for letter in text.chars() {
        match greek_name(letter) {
            Some(name) => _ = write!(out, "\\{name} "),
            None if letter.is_ascii_alphanumeric() || "(),.".contains(letter) => out.push(letter),
            None if letter == '′' => out.push('\''),
            None if letter == 'ⁿ' => out.push_str("^n"),
            None => out.push('?'),
        }
    }
    out.trim_end().to_owned()
}

pub fn name(name: &Name) -> String {
    let stem = if name.stem.trim_end_matches('′').chars().count() > 1 {
        format!("\\mathrm{{{}}}", letters(&name.stem))
    } else if name.stem.ends_with('′') {
        format!("{{{}}}", letters(&name.stem))
    } else {
        letters(&name.stem)
    };
    let mut out = if name.bar { format!("\\overline{{{stem}}}") } else { stem };
    if !name.index.is_empty() {
        _ = write!(out, "_{{{}}}", letters(&name.short_index()));
    }
    let marks =
        [letters(name.label.as_str()), "*".repeat(name.stars.into()), "\\prime".repeat(name.primes.into())].concat();
    if !marks.is_empty() {
        _ = write!(out, "^{{{marks}}}");
    }
    out
}

fn name_width(name: &Name) -> f32 {
    let marks = letters_width(name.label.as_str()) + 5.0 * f32::from(name.stars) + 3.0 * f32::from(name.primes);
    letters_width(&name.stem) + SCRIPT_SCALE * letters_width(&name.short_index()).max(marks) + 0.5
}

/// `math` unbroken, with no limit on the width of its fractions.
fn whole(math: &Math) -> Line {
    let mut line = Line::default();
    line.latex(math, f32::INFINITY);
    line
}

pub fn formula(math: &Math) -> String {
    whole(math).text
}

impl Line {
    /// Brackets of a fixed size, unlike \left and \right, may close on a later line.
    fn latex_enclosed(&mut self, parts: &[Math], room: f32) {
        let (open, close, width) =
            if parts.iter().any(Math::is_tall) { ("\\Bigl(", "\\Bigr)", 6.0) } else { ("(", ")", 3.9) };
        self.put(open, width);
        self.depth += 1;
        for (i, part) in parts.iter().enumerate() {
            if i > 0 {
                self.put(", ", 4.5);
            }
            self.latex(part, room);
        }
        self.depth -= 1;
        self.put(close, width);
    }

    fn latex_script(&mut self, mark: char, math: &Math) {
        let script = whole(math);
        self.put(&format!("{mark}{{{}}}", script.text), SCRIPT_SCALE * script.width);
    }

    fn latex_fraction(&mut self, parts: &[Math; 2], room: f32) {
        let [above, below] = [&parts[0], &parts[1]].map(whole);
        let width = above.width.max(below.width) + 2.4;
        if width <= room {
            return self.put(&format!("\\frac{{{}}}{{{}}}", above.text, below.text), width);
        }
        for (i, part) in parts.iter().enumerate() {
            if i > 0 {
                self.seam(false);
                self.put(" \\big/ ", 6.0);
            }
            if matches!(part, Math::Name(_) | Math::Number(_)) {
                self.latex(part, room)
            } else {
                self.latex_enclosed(std::slice::from_ref(part), room)
            }
        }
    }

    fn latex(&mut self, math: &Math, room: f32) {
        match math {
            Math::Number(digits) => match digits.split_once('e') {
                Some((mantissa, power)) => {
                    self.put(&format!("{mantissa} \\times 10^{{{power}}}"), letters_width(digits) + 18.0)
                }
                None => self.put(digits, letters_width(digits)),
            },
            Math::Name(own) => self.put(&name(own), name_width(own)),
            Math::Word(word @ ("exp" | "ln" | "sin" | "cos" | "min" | "max")) => {
                self.put(&format!("\\{word}"), letters_width(word))
            }
            Math::Word(word) => self.put(&format!("\\operatorname{{{word}}}"), letters_width(word)),
            Math::Infinity => self.put("\\infty", 10.0),
            Math::Sum(terms) => {
                for (i, (is_negative, term)) in terms.iter().enumerate() {
                    if i > 0 {
                        self.seam(false);
                        self.put(if *is_negative { " - " } else { " + " }, SIGN_WIDTH);
                    } else if *is_negative {
                        self.put("-", 7.8);
                    }
                    self.latex(term, room);
                }
            }
            Math::Product(factors) => {
                for (i, factor) in factors.iter().enumerate() {
                    if i > 0 && factor.starts_with_digit() {
                        self.put(" \\cdot ", 7.3);
                    } else if i > 0 {
                        self.seam(true);
                        self.put(" ", 0.5);
                    }
                    self.latex(factor, room);
                }
            }
            Math::Convolution { parts, is_stieltjes } => {
                for (i, part) in parts.iter().enumerate() {
                    if i > 0 {
                        self.put(if *is_stieltjes { " \\mathbin{\\circledS} " } else { " \\odot " }, SIGN_WIDTH + 1.5);
                    }
                    self.latex(part, room);
                }
            }
            Math::Fraction(parts) => self.latex_fraction(parts, room),
            Math::Power(parts) => {
                self.latex(&parts[0], room);
                self.latex_script('^', &parts[1]);
            }
            Math::Root(inner) => {
                let inner = whole(inner);
                self.put(&format!("\\sqrt{{{}}}", inner.text), inner.width + 10.0);
            }
            Math::Bracket(inner) => self.latex_enclosed(std::slice::from_ref(inner), room),
            Math::Call(head, args) => {
                self.latex(head, room);
                self.depth += 1;
                self.latex_enclosed(args, room);
                self.depth -= 1;
            }
            Math::Integral(parts) => {
                self.put("\\int", 10.0);
                self.latex_script('_', &parts[1]);
                self.latex_script('^', &parts[2]);
                self.put(" ", 1.7);
                self.latex(&parts[3], room);
                self.put(&format!("\\,d{}", formula(&parts[0])), 12.0);
            }
            Math::Summation(parts) => {
                let [variable, from, to] = [0, 1, 2].map(|i| whole(&parts[i]));
                self.put(
                    &format!("\\sum_{{{}={}}}^{{{}}} ", variable.text, from.text, to.text),
                    (from.width + 14.0).max(to.width),
                );
                self.latex(&parts[3], room);
            }
            Math::Limit(parts) => {
                self.put(&format!("\\lim_{{{} \\to {}}} ", formula(&parts[0]), formula(&parts[1])), 19.0);
                self.latex(&parts[2], room);
            }
            Math::Determinant(rows) => self.latex_matrix(rows, ("vmatrix", ['|', '|']), room),
            Math::Matrix(rows) => self.latex_matrix(rows, ("pmatrix", ['(', ')']), room),
            Math::Drawn(parts) => {
                self.latex(&parts[0], room);
                self.put(" \\sim ", 13.4);
                self.latex(&parts[1], room);
            }
        }
    }

    fn latex_matrix(&mut self, rows: &[Vec<Math>], (kind, [open, close]): (&str, [char; 2]), room: f32) {
        let cells: Vec<Vec<Line>> = rows.iter().map(|row| row.iter().map(whole).collect()).collect();
        let width: f32 =
            (0..rows.len()).map(|column| 11.0 + cells.iter().map(|row| row[column].width).fold(0.0, f32::max)).sum();
        let row = |row: &Vec<Line>| row.iter().map(|cell| cell.text.as_str()).collect::<Vec<_>>().join(" & ");
        let body = cells.iter().map(row).collect::<Vec<_>>().join(" \\\\\n  ");
        // vmatrix stops at ten columns.
        let matrix = match rows.len() {
            ..=10 => format!("\\begin{{{kind}}}\n  {body}\n\\end{{{kind}}}"),
            size => {
                format!("\\left{open}\\begin{{array}}{{{}}}\n  {body}\n\\end{{array}}\\right{close}", "c".repeat(size))
            }
        };
        self.put(
            &if width > room { format!("\\resizebox{{{room:.0}pt}}{{!}}{{${matrix}$}}") } else { matrix },
            width.min(room),
        );
    }
}

/// A Latin letter with an accent that every TeX font can build.
fn accented(letter: char) -> Option<String> {
    const MARKS: &str = "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{30a}\u{30b}\u{30c}\u{323}\u{327}";
    let [base, mark] = letter.nfd().collect::<Vec<_>>()[..] else { return None };
    let (_, command) = MARKS.chars().zip("`'^~=u.\"rHvdc".chars()).find(|pair| pair.0 == mark)?;
    base.is_ascii_alphabetic().then(|| format!("\\{command}{{{base}}}"))
}

/// Words as they are: nothing in them acts as a command.
pub fn escape(text: &str) -> String {
    let mut out = String::new();
    for letter in text.nfc() {
        match letter {
            '\\' => out.push_str("\\textbackslash{}"),
            '~' => out.push_str("\\textasciitilde{}"),
            '^' => out.push_str("\\textasciicircum{}"),
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => out.extend(['\\', letter]),
            '<' | '>' | '|' => _ = write!(out, "\\ensuremath{{{letter}}}"),
            '[' | ']' | '`' | '*' => out.extend(['{', letter, '}']),
            '\n' | '\t' => out.push(' '),
            '→' => out.push_str("\\ensuremath{\\to}"),
            '∞' => out.push_str("\\ensuremath{\\infty}"),
            '©' | '⊙' | '⊗' => out.push_str("\\ensuremath{\\odot}"),
            'Ⓢ' => out.push_str("\\ensuremath{\\circledS}"),
            '·' | '×' => out.push_str("\\ensuremath{\\cdot}"),
            '±' => out.push_str("\\ensuremath{\\pm}"),
            '−' | '–' => out.push('-'),
            '…' => out.push_str("\\ldots{}"),
            'ß' => out.push_str("\\ss{}"),
            'æ' => out.push_str("\\ae{}"),
            'Æ' => out.push_str("\\AE{}"),
            'œ' => out.push_str("\\oe{}"),
            'ø' | 'ł' | 'Ø' | 'Ł' | 'ı' => out.push_str(
                ["\\o{}", "\\l{}", "\\O{}", "\\L{}", "\\i{}"]
                    ["øłØŁ".chars().take_while(|other| *other != letter).count()],
            ),
            'µ' => out.push_str("\\ensuremath{\\mu}"),
            ' '..='~' => out.push(letter),
            _ => match greek_name(letter) {
                Some(name) => _ = write!(out, "\\ensuremath{{\\{name}}}"),
                None => out.push_str(&accented(letter).unwrap_or_else(|| format!("{{[}}U+{:04X}{{]}}", letter as u32))),
            },
        }
    }
    out
}

/// Words and formulas for a paragraph, which may break inside a formula.
pub fn in_line(prose: &Prose) -> String {
    let part = |part: &Inline| match part {
        Inline::Words(words) => escape(words),
        Inline::Quote(text) => {
            let pieces: Vec<String> =
                text.chars().collect::<Vec<_>>().chunks(12).map(|piece| escape(&String::from_iter(piece))).collect();
            format!("\\texttt{{{}}}", pieces.join("\\allowbreak{}"))
        }
        Inline::Math(math) => {
            let mut line = Line::default();
            line.latex(math, 150.0);
            let parts: Vec<&str> = line.broken(70.0, 0.0).into_iter().map(|part| part.0).collect();
            format!("${}$", parts.join(" \\allowbreak "))
        }
    };
    prose.0.iter().map(part).collect()
}

/// The rows of an `align*`, aligned at the first `=` if every left side is short.
fn aligned(equations: &[&[Math]], width: f32) -> Vec<String> {
    let widest = equations.iter().map(|sides| whole(&sides[0]).width).fold(0.0, f32::max);
    let at_equals = widest < 0.2 * width;
    let room = if at_equals { width - widest } else { width };
    let rows = |sides: &&[Math]| {
        let mut line = Line::default();
        for (i, side) in sides.iter().enumerate().skip(usize::from(at_equals)) {
            if i > 1 {
                line.seam(false);
            }
            if i > 0 {
                line.put(" = ", 13.4);
            }
            line.latex(side, room - 30.0);
        }
        let left = if at_equals { formula(&sides[0]) + " " } else { String::new() };
        let row = |(i, (part, is_product)): (usize, (&str, bool))| match i {
            0 => format!("{left}&{part}"),
            _ => format!("  &\\quad {}{part}", if is_product { "\\times " } else { "" }),
        };
        line.broken(room, 25.0).into_iter().enumerate().map(row).collect::<Vec<_>>().join(" \\\\\n")
    };
    equations.iter().map(rows).collect()
}

pub fn equations(equations: &[&[Math]], width: f32) -> String {
    // TeX holds a whole alignment in memory.
    let groups: Vec<String> = aligned(equations, width)
        .chunks(60)
        .map(|rows| format!("\\begin{{align*}}\n{}\n\\end{{align*}}\n", rows.join(" \\\\\n")))
        .collect();
    groups.concat()
}

pub fn as_equation(block: &Block) -> Option<&[Math]> {
    if let Block::Equation(sides) = block { Some(sides) } else { None }
}

/// One `align*` with the words between its lines, to paste into a paper or back under `published:`.
pub fn fragment(blocks: &[Block]) -> String {
    let all: Vec<&[Math]> = blocks.iter().filter_map(as_equation).collect();
    let mut rows = aligned(&all, ARTICLE_WIDTH).into_iter();
    let mut body = String::new();
    for (i, block) in blocks.iter().enumerate() {
        match block {
            Block::Heading(words) => _ = writeln!(body, "\\intertext{{\\textbf{{{}}}}}", in_line(words)),
            Block::Paragraph(words) => _ = writeln!(body, "\\intertext{{{}}}", in_line(words)),
            Block::Equation(_) => body.extend([
                rows.next().unwrap_or_default().as_str(),
                if i + 1 < blocks.len() { " \\\\\n" } else { "\n" },
            ]),
            Block::Table(_) | Block::Figure(_) => {}
        }
    }
    let extra =
        [("\\resizebox", ", graphicx"), ("\\circledS", ", amssymb")].into_iter().filter(|need| body.contains(need.0));
    let packages: String = extra.map(|need| need.1).collect();
    format!(
        "% Needs amsmath{packages}.\n\\begingroup\\allowdisplaybreaks\n\\begin{{align*}}\n{body}\\end{{align*}}\n\\endgroup\n"
    )
}

pub fn table(table: &Table) -> String {
    let row = |row: &Vec<Prose>| row.iter().map(in_line).collect::<Vec<_>>().join(" & ") + " \\\\\n";
    let (columns, rows) = ("l".repeat(table.header.len()), table.rows.iter().map(row).collect::<String>());
    format!(
        "\\begin{{tabular}}{{{columns}}}\n\\hline\n{}\\hline\n{rows}\\hline\n\\end{{tabular}}\n",
        row(&table.header)
    )
}

/// Sections, paragraphs and displays, for a text that is `width` points wide.
pub fn body(blocks: &[Block], width: f32) -> String {
    let mut out = String::from("\\begin{sloppypar}\n");
    for group in blocks.chunk_by(|a, b| as_equation(a).and(as_equation(b)).is_some()) {
        _ = match &group[0] {
            Block::Heading(title) => write!(out, "\n\\section{{{}}}\n", in_line(title)),
            Block::Paragraph(words) => write!(out, "\n\\smallskip\\noindent {}\n", in_line(words)),
            Block::Equation(_) => {
                write!(out, "{}", equations(&group.iter().filter_map(as_equation).collect::<Vec<_>>(), width))
            }
            Block::Table(cells) => write!(out, "\n\\begin{{center}}\n{}\\end{{center}}\n", table(cells)),
            // A figure that floated would leave its section.
            Block::Figure(figure) => write!(
                out,
                "\n\\medskip\\noindent\\begin{{minipage}}{{\\linewidth}}\\centering\n{}\n\\refstepcounter{{figure}}Figure \\thefigure: {}\n\\end{{minipage}}\\bigskip\n",
                match &figure.picture {
                    Picture::Plot(panel) => super::pgfplots::panel(panel),
                    Picture::Diagram(drawing) => super::diagram::as_tikz(drawing),
                },
                in_line(&figure.caption)
            ),
        };
    }
    out + "\\end{sloppypar}\n"
}

/// A whole document, for pdflatex.
pub fn document(Document { subject, blocks }: &Document) -> String {
    /// A little less than the text of the preamble's page, in points.
    const TEXT_WIDTH: f32 = 445.0;
    let (preamble, title, body) =
        (include_str!("preamble.tex"), in_line(&Prose::quote(subject)), body(blocks, TEXT_WIDTH));
    format!(
        "{preamble}\\begin{{document}}\n\\begin{{center}}\\Large Reliability analysis of {title}\\end{{center}}\n{body}\n\\end{{document}}\n"
    )
}

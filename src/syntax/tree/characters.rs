//! The many characters and LaTeX commands that stand for one thing.

use super::token::sign;
use crate::math::names::greek_letter;

/// Adobe's Symbol encoding, which Word leaves at U+F020 and above.
fn symbol_font(code: u8) -> Option<char> {
    let letter = |alphabet: &str, first: u8| alphabet.chars().nth((code - first).into());
    match code {
        b'a'..=b'z' => letter("αβχδεφγηιφκλμνoπθρστυπωξψζ", b'a'),
        b'A'..=b'Z' => letter("ABXΔEΦΓHIθKΛMNOΠΘPΣTYσΩΞΨZ", b'A'),
        b'`' => Some('‾'),
        b' '..=b'~' => Some(code.into()),
        0xA2 => Some('\''),
        0xA3 => Some('≤'),
        0xA4 => Some('/'),
        0xA5 => Some('∞'),
        0xAE => Some('→'),
        0xB3 => Some('≥'),
        0xB4 | 0xB7 | 0xD7 => Some('·'),
        0xB8 => Some('/'),
        0xC4 | 0xD3 | 0xE3 => Some('©'),
        0xD2 | 0xE2 => Some('Ⓢ'),
        0xC6 => Some('φ'),
        0xD6 => Some('√'),
        0xE5 => Some('∑'),
        0xF2 => Some('∫'),
        _ => None,
    }
}

/// The one character that the grammar knows for `character`, if it is a variant of one.
pub fn plain(character: char) -> Option<char> {
    const LOOKALIKES: [&str; 2] = ["ΑΒΕΖΗΙΚΜΝΟΡΤΥΧοАВЕКМНОРСТХаеорсхуɡ", "ABEZHIKMNOPTYXoABEKMHOPCTXaeopcxyg"];
    Some(match character {
        '\u{2010}'..='\u{2015}' | '−' | '⁃' | '˗' | '﹘' | '﹣' | '─' | '➖' => '-',
        '′' | '’' | '‘' | '´' | '`' | 'ʹ' | 'ʼ' | 'ˈ' | '‵' | '΄' | '\u{374}' | 'ꞌ' | '‛' => '\'',
        '×' | '⋅' | '∙' | '•' | '⨯' | '✕' | '\u{387}' | '\u{2062}' => '·',
        '∗' | '⁎' | '✱' | '⋆' | '﹡' | '★' => '*',
        '⊙' | '⊗' | '⊕' | '∘' | '⊛' | 'ⓒ' | 'Ⓒ' | '⨀' | '⨂' | '⊚' | '\u{F6D9}' | '\u{F8E9}' => '©',
        'ⓢ' | '®' | 'Ⓡ' | 'ⓡ' => 'Ⓢ',
        'ϕ' | 'Ø' | 'ø' | '∅' | 'ɸ' | 'ф' | '⌀' => 'φ',
        'µ' => 'μ',
        '∂' => 'd',
        '\u{307}' => '\'',
        'ß' => 'β',
        'ɑ' | '∝' => 'α',
        'ƛ' => 'λ',
        '∆' => 'Δ',
        '∕' | '⁄' | '÷' => '/',
        '∼' | '˜' => '~',
        '≡' | '≔' => '=',
        '≃' | '≅' => '≈',
        '⟶' | '↓' | '⇒' | '➔' | '➝' | '🡪' | '🡢' | '\u{F0E0}' => '→',
        '⩾' => '≥',
        '⩽' => '≤',
        '∣' => '|',
        '¯' | '\u{304}' | '\u{305}' | 'ˉ' => '‾',
        '\u{F020}'..='\u{F0FF}' => symbol_font(character as u32 as u8)?,
        '₹' | '€' | '£' | '¥' => ' ',
        _ if character.is_whitespace() => ' ',
        _ => LOOKALIKES[1].chars().nth(LOOKALIKES[0].chars().position(|other| other == character)?)?,
    })
}

pub fn is_invisible(character: char) -> bool {
    matches!(character, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}' | '\u{2061}'
        | '\u{2063}'..='\u{2069}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}')
}

/// `_` for a subscript character and `^` for a superscript one.
pub fn script_position(character: char) -> Option<char> {
    match character {
        '₀'..='₎' | 'ₐ'..='ₜ' | 'ᵢ'..='ᵪ' | 'ⱼ' => Some('_'),
        '¹' | '²' | '³' | '⁰'..='ⁿ' | 'ʰ'..='ʸ' | 'ˡ'..='ˣ' | 'ᴬ'..='ᵡ' | 'ᶜ' | 'ᶠ' | 'ᶻ' | 'ᶿ' => {
            Some('^')
        }
        _ => None,
    }
}

/// What a LaTeX command does to the text.
pub enum Command {
    Text(&'static str),
    /// A mark that follows the argument.
    Accent(char),
    /// A change of font: the argument stays.
    Wrapper,
    /// A change of font whose argument may be prose.
    Prose,
    /// The argument goes too.
    Dropped,
    /// \resizebox: two arguments go, and the third stays.
    Scaled,
    /// The name of a function.
    Function,
    /// A length without braces follows.
    Kern,
}

/// What the LaTeX command `name` does, if it is known.
pub fn command(name: &str) -> Option<Command> {
    use Command::*;
    Some(match name {
        "odot" | "otimes" | "oplus" | "circ" | "copyright" | "textcopyright" | "circledast" | "circledcirc"
        | "bigodot" => Text("©"),
        "circledS" | "circledR" | "textregistered" => Text("Ⓢ"),
        "cdot" | "times" | "bullet" | "centerdot" => Text("·"),
        "ast" | "star" => Text("*"),
        "prime" => Text("'"),
        "div" => Text("/"),
        "sim" => Text("~"),
        "equiv" | "coloneqq" => Text("="),
        "approx" | "simeq" | "cong" => Text("≈"),
        "to" | "rightarrow" | "longrightarrow" | "downarrow" => Text("→"),
        "ge" | "geq" | "geqslant" => Text("≥"),
        "le" | "leq" | "leqslant" => Text("≤"),
        "lt" => Text("<"),
        "gt" => Text(">"),
        "dots" | "ldots" | "cdots" | "dotsc" => Text("…"),
        "ne" | "neq" => Text("≠"),
        "leftarrow" | "gets" => Text("←"),
        "in" => Text("∈"),
        "forall" => Text("∀"),
        "infty" => Text("∞"),
        "partial" | "lim" | "exp" | "ln" | "log" | "min" | "max" | "det" | "sin" | "cos" | "tan" | "cot" | "sinh"
        | "cosh" | "tanh" | "coth" | "arctan" | "arcsin" | "arccos" => Function,
        "dot" => Accent('\''),
        "int" | "intop" | "smallint" => Text("∫"),
        "sum" => Text("∑"),
        "sqrt" => Text("√"),
        "frac" | "dfrac" | "tfrac" | "cfrac" | "nicefrac" | "sfrac" => Text("⁄"),
        "binom" | "dbinom" | "tbinom" => Text("∁"),
        "emptyset" | "varnothing" | "O" | "o" => Text("φ"),
        "ell" => Text("l"),
        "lbrace" | "{" => Text("{"),
        "rbrace" | "}" => Text("}"),
        "lbrack" => Text("["),
        "rbrack" => Text("]"),
        "vert" | "lvert" | "rvert" => Text("|"),
        "_" => Text("_"),
        "*" => Text("*"),
        "quad" | "qquad" | "[" | "]" | "(" | ")" | "hfill" => Text("\t"),
        "newline" | "par" => Text("⏎"),
        "$" | "pounds" | "euro" | "," | ";" | ":" | " " | ">" | "thinspace" | "enspace" | "medspace" | "thickspace"
        | "allowbreak" => Text(" "),
        "!" | "hline" | "middle" | "big" | "Big" | "bigg" | "Bigg" | "bigl" | "bigr" | "Bigl" | "Bigr" | "biggl"
        | "biggr" | "Biggl" | "Biggr" | "displaystyle" | "textstyle" | "scriptstyle" | "limits" | "nolimits"
        | "nonumber" | "notag" | "rm" | "it" | "bf" | "noindent" | "allowdisplaybreaks" | "begingroup" | "endgroup"
        | "negthinspace" | "medskip" | "smallskip" | "bigskip" => Text(""),
        "bar" | "overline" | "widebar" => Accent(sign::BAR),
        "hat" | "widehat" | "tilde" | "widetilde" => Accent(sign::HAT),
        "mathbf" | "mathit" | "mathsf" | "mathcal" | "mathbb" | "boldsymbol" | "bm" | "mathbin" | "mathop"
        | "mathrel" | "operatorname" | "ensuremath" | "boxed" | "mathnormal" | "underline" | "textcircled" => Wrapper,
        "text" | "textrm" | "textit" | "textbf" | "mbox" | "mathrm" | "textnormal" | "emph" => Prose,
        "label" | "tag" | "hspace" | "vspace" | "phantom" | "vphantom" | "hphantom" | "intertext" | "mspace"
        | "shortintertext" => Dropped,
        "resizebox" => Scaled,
        "underset" => Text("⇂"),
        "overset" | "stackrel" => Text("↾"),
        "over" => Text("⌿"),
        "kern" | "mkern" | "hskip" | "mskip" => Kern,
        "textsubscript" => Text("_"),
        "textsuperscript" => Text("^"),
        "small" | "footnotesize" | "scriptsize" | "normalsize" | "large" | "mathstrut" | "strut" | "relax" | "cal"
        | "scriptscriptstyle" | "nobreak" | "hfil" => Text(""),
        "hbox" | "smash" | "mathord" | "mathinner" | "mathscr" | "pmb" | "substack" | "lefteqn" => Wrapper,
        "color" | "textcolor" | "noalign" => Dropped,
        _ => Text(
            greek_letter(
                name.strip_prefix("var").or(name.strip_prefix("up")).or(name.strip_prefix("text")).unwrap_or(name),
            )
            .or(greek_letter(name))?,
        ),
    })
}

/// An HTML tag or entity, as converters leave them in Markdown.
pub fn markup(name: &str) -> Option<&'static str> {
    Some(match name.to_ascii_lowercase().as_str() {
        "<sub>" => "_{",
        "<sup>" => "^{",
        "</sub>" | "</sup>" => "}",
        "<i>" | "</i>" | "<b>" | "</b>" | "<em>" | "</em>" | "<strong>" | "</strong>" => "",
        "<br>" | "<br/>" | "<br />" => "⏎",
        "&nbsp;" => " ",
        "&amp;" => "\t",
        "&minus;" | "&ndash;" => "-",
        "&times;" | "&middot;" => "·",
        "&copy;" => "©",
        "&reg;" => "Ⓢ",
        _ => greek_letter(name.strip_prefix('&')?.strip_suffix(';')?)?,
    })
}

use super::*;

fn value(text: &str) -> String {
    parse_number(text).map_or_else(|error| error.problem.kind().into(), |value| value.to_string())
}

#[test]
fn a_flag_takes_the_numbers_of_a_model() {
    for text in ["0.002", "2e-3", "2×10^-3", r"2\cdot10^{-3}", "2·10⁻³", "1/500", "0.2%", r"\frac{1}{500}", "0.002 000"]
    {
        assert_eq!(value(text), "1/500", "{text}");
    }
    assert_eq!(value("1 1/2"), "3/2");
    assert_eq!(value("10 000"), "10000");
    for text in ["", "λ", "1 2", "0,5", "1/0", "1 = 1", "(1"] {
        assert_eq!(value(text), "not-number", "{text}");
    }
}

#[test]
fn a_cell_keeps_its_last_digit() {
    let commas = Commas { is_in_cell: true, are_decimal: true, ..Commas::default() };
    let printed = parse_cell("12,50%", commas).unwrap();
    assert_eq!((printed.value.to_string().as_str(), printed.last_digit), ("1/8", -4));
}

#[test]
fn a_name_has_many_spellings() {
    let spelled = |text: &str| parse_name(text).map(|name| name.to_string());
    for text in ["λ1", "lambda_1", r"\lambda_{1}", "λ₁"] {
        assert_eq!(spelled(text).unwrap(), "λ1");
    }
    for text in ["B0^PM", "B_0^{PM}", "B0_PM"] {
        assert_eq!(spelled(text).unwrap(), "B0^{PM}");
    }
    assert_eq!(spelled("a + b"), None);
}

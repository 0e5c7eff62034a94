//! A computed number that knows how many of its digits hold, and whether it is exact.

use super::{Ball, Big, Real};
use crate::math::algebra::{Field, Integer, Rational};

/// A result, with a bound on its error.
#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    /// The number, or its leading digits if it lies beyond the range of an `f64`.
    mantissa: f64,
    power_of_ten: i64,
    /// A bound on the absolute error, on the scale of the mantissa.
    error: f64,
    /// What it lacks of 1, to more digits than the mantissa can show.
    shortfall: f64,
    pub exact: Option<Box<Rational>>,
}

impl Value {
    /// The digits that text output shows, where that many hold.
    pub const SHOWN_DIGITS: usize = 12;

    pub fn new(value: f64, error: f64) -> Self {
        Self { mantissa: value, power_of_ten: 0, error, shortfall: 1.0 - value, exact: None }
    }

    pub fn undefined() -> Self {
        Self::new(f64::NAN, f64::INFINITY)
    }

    pub fn infinite() -> Self {
        Self::new(f64::INFINITY, 0.0)
    }

    /// The nearest `f64`, without the fraction.
    pub fn nearest(value: &Rational) -> Self {
        let near = f64::from_rational(value);
        if near.is_normal() || value.is_zero() {
            let is_near_one = (1.0 - near).abs() < 1e-3;
            let shortfall = if is_near_one { f64::from_rational(&(Rational::ONE - value)) } else { 1.0 - near };
            Self { shortfall, ..Self::new(near, 0.0) }
        } else {
            Self::of(&Ball::<Big<320>>::from_rational(value))
        }
    }

    pub fn rational(value: &Rational) -> Self {
        Self { exact: Some(Box::new(value.clone())), ..Self::nearest(value) }
    }

    pub fn of<R: Real>(ball: &Ball<R>) -> Self {
        let near = ball.mid.to_f64();
        let error = if ball.radius.is_finite() { ball.radius.to_f64() } else { f64::INFINITY };
        if near.is_normal() || !ball.mid.is_finite() || ball.mid.is_zero() {
            let error = if error == 0.0 && !ball.radius.is_zero() { f64::MIN_POSITIVE } else { error };
            return Self { shortfall: (R::int(1) - ball.mid.clone()).to_f64(), ..Self::new(near, error) };
        }
        let big = ball.mid.to_big();
        let power_of_ten = big.decimal_exponent();
        let mantissa = (big / Big::int(10).powi(power_of_ten)).to_f64();
        Self { mantissa, power_of_ten, error: mantissa.abs() * ball.relative_error(), shortfall: 1.0, exact: None }
    }

    /// Whether `number` is a decimal of at most 15 significant digits.
    pub fn is_short_decimal(number: &Rational) -> bool {
        if number.is_zero() {
            return true;
        }
        // It has fewer decimals than its denominator has bits.
        let places = number.denominator().to_string().len() * 4;
        let whole = number * Rational::from(Integer::from(10).pow(places));
        whole.is_int() && whole.numerator().to_string().trim_matches(['-', '0']).len() <= 15
    }

    /// The nearest `f64`: infinite or zero beyond its range.
    pub fn to_f64(&self) -> f64 {
        match self.power_of_ten {
            0 => self.mantissa,
            1.. => f64::INFINITY.copysign(self.mantissa),
            _ => 0.0,
        }
    }

    /// For further arithmetic, in any range.
    pub fn ball(&self) -> Ball<Big<320>> {
        let near = Ball { mid: Big::from_f64(self.mantissa), radius: Big::from_f64(self.error) }.widened(f64::EPSILON);
        self.exact.as_deref().map_or_else(|| near * Ball::int(10).powi(self.power_of_ten), Ball::from_rational)
    }

    /// Whether it lies within the range of an `f64`.
    pub fn fits_f64(&self) -> bool {
        self.power_of_ten == 0
    }

    pub fn is_infinite(&self) -> bool {
        self.mantissa.is_infinite()
    }

    pub fn is_finite(&self) -> bool {
        self.mantissa.is_finite() && self.error.is_finite()
    }

    /// Whether the number is below zero by more than its error.
    pub fn is_negative(&self) -> bool {
        self.mantissa < -self.error
    }

    pub fn error(&self) -> f64 {
        if self.fits_f64() { self.error } else { self.to_f64().abs() }
    }

    pub fn relative_error(&self) -> f64 {
        match () {
            _ if self.error == 0.0 && !self.mantissa.is_nan() => 0.0,
            _ if !self.is_finite() => f64::INFINITY,
            _ => self.error / self.mantissa.abs(),
        }
    }

    /// How many significant digits are right, to within one in the last.
    pub fn digits(&self) -> usize {
        (-self.relative_error().log10()).clamp(0.0, 15.0) as usize
    }

    /// The same with a further error.
    pub fn widened(self, error: f64) -> Self {
        if error > 0.0 && self.fits_f64() { Self { error: self.error + error, exact: None, ..self } } else { self }
    }

    /// Whether more precision might show that it is a little less than 1.
    pub fn may_be_below_one(&self) -> bool {
        self.shortfall.abs() < 100.0 * self.error && self.error > 1e-22 && self.error < 1e-9
    }

    /// What it lacks of 1, if so many digits would hide that.
    fn hidden_shortfall(&self, digits: usize) -> Option<Self> {
        let is_known = self.shortfall > 2.0 * self.error && self.shortfall < 0.1;
        (is_known && self.decimal(digits) == ("1".into(), 0)).then(|| Self::new(self.shortfall, self.error))
    }

    /// Zero in place of a number that is smaller than its own error.
    pub fn snapped(self) -> Self {
        if self.mantissa.abs() <= self.error && self.fits_f64() && self.is_finite() {
            Self::new(0.0, self.error + self.mantissa.abs())
        } else {
            self
        }
    }

    /// The leading digits without trailing zeros, and the power of ten of the first.
    pub fn decimal(&self, digits: usize) -> (String, i64) {
        let text = format!("{:.*e}", digits.max(1) - 1, self.mantissa);
        let (mantissa, power) = text.split_once('e').unwrap_or((&text, "0"));
        let mantissa =
            if mantissa.contains('.') { mantissa.trim_end_matches('0').trim_end_matches('.') } else { mantissa };
        (mantissa.to_owned(), power.parse::<i64>().unwrap_or(0) + self.power_of_ten)
    }

    /// At most `digits` digits, and none that does not hold. What is known to be less than 1 is never shown as 1.
    pub fn text(&self, digits: usize) -> String {
        if !self.is_finite() {
            return if !self.is_infinite() {
                "undefined"
            } else if self.mantissa > 0.0 {
                "∞"
            } else {
                "-∞"
            }
            .into();
        }
        let digits = digits.min(self.digits());
        if digits == 0 && self.error >= self.mantissa.abs() {
            return "0".into();
        }
        if let Some(shortfall) = self.hidden_shortfall(digits) {
            return format!("1 − {}", shortfall.text(2));
        }
        let (mantissa, power) = self.decimal(digits);
        let (sign, figures) = (if self.mantissa < 0.0 { "-" } else { "" }, mantissa.replace(['-', '.'], ""));
        match usize::try_from(power) {
            Ok(whole) if whole + 1 < figures.len() => format!("{sign}{}.{}", &figures[..=whole], &figures[whole + 1..]),
            Ok(whole) if whole < digits.max(4) => format!("{sign}{figures:0<0$}", whole + 1),
            Err(_) if power >= -5 => format!("{sign}0.{}{figures}", "0".repeat((-power - 1) as usize)),
            _ => format!("{mantissa}e{power}"),
        }
    }

    /// All the digits that hold, as JSON and CSV have them.
    pub fn full_text(&self) -> String {
        let digits = Some(self.digits()).filter(|digits| *digits < 15 && self.is_finite());
        if let Some(shortfall) = self.hidden_shortfall(digits.unwrap_or(17)) {
            let (figures, power) = shortfall.decimal(shortfall.digits().clamp(1, 3));
            let figures = figures.replace('.', "");
            let places = figures.len() + (-power) as usize - 1;
            let lacking = figures.parse::<Integer>().unwrap_or_default();
            return format!("0.{}", Integer::from(10).pow(places) - lacking);
        }
        let (mantissa, power) = self.decimal(digits.unwrap_or(15));
        let rounded = format!("{mantissa}e{power}");
        match digits {
            _ if !self.fits_f64() => rounded,
            Some(0) if self.error >= self.mantissa.abs() => "0.0".into(),
            Some(_) => format!("{:?}", rounded.parse().unwrap_or(self.mantissa)),
            None => format!("{:?}", self.mantissa),
        }
    }
}

impl std::fmt::Display for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text(f.precision().unwrap_or(Self::SHOWN_DIGITS)))
    }
}

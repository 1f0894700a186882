//! Reading and writing numbers in decimal.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigUint;
use num_traits::Zero;

use super::float::Float;
use super::{LITERAL_PRECISION, MAX_EXPONENT, Number, NumberError, Repr};

impl FromStr for Number {
    type Err = NumberError;

    /// Reads what Terraform converts to a number: `-1.5e3`, `.5`, `1p4` or `Inf`.
    fn from_str(text: &str) -> Result<Self, NumberError> {
        if let Ok(value) = text.parse::<i64>()
            && (value != 0 || !text.starts_with('-'))
        {
            return Ok(Self(Repr::Small { value, precision: LITERAL_PRECISION }));
        }
        let negative = text.starts_with('-');
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        if matches!(unsigned, "Inf" | "inf") {
            return Ok(Self::infinity(negative));
        }
        let (digits, power) = unsigned.split_once(['e', 'E', 'p', 'P']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let digits = [whole, fraction].concat();
        let power: i64 = power.parse().map_err(|_| NumberError::Malformed)?;
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(NumberError::Malformed);
        }
        if digits.len() as i64 > MAX_EXPONENT || !(-MAX_EXPONENT..MAX_EXPONENT).contains(&power) {
            return Err(NumberError::OutOfRange);
        }
        let mantissa = digits.parse().map_err(|_| NumberError::Malformed)?;
        let twos = power - fraction.len() as i64;
        let fives = if unsigned.contains(['p', 'P']) { twos - power } else { twos };
        let exact = Float::new(negative, mantissa, twos, u32::MAX);
        let scale = Float::new(false, power_of_five(fives), 0, u32::MAX);
        let combine = if fives < 0 { Float::quotient } else { Float::product };
        Self::from_float(combine(&exact, &scale, LITERAL_PRECISION))
    }
}

fn power_of_five(exponent: i64) -> BigUint {
    BigUint::from(5u8).pow(exponent.unsigned_abs() as u32)
}

/// `0.digits * 10^point`, without trailing zeros. Zero has no digits.
struct Decimal {
    digits: Vec<u8>,
    point: i64,
}

impl Decimal {
    fn exact(mantissa: &BigUint, exponent: i64) -> Self {
        if mantissa.is_zero() {
            return Self { digits: Vec::new(), point: 0 };
        }
        let whole =
            if exponent < 0 { mantissa * power_of_five(exponent) } else { mantissa << exponent };
        let digits = whole.to_radix_be(10);
        Self { point: digits.len() as i64 + exponent.min(0), digits }.cut(usize::MAX, false)
    }

    /// The fewest digits that still lie within half a unit in the last place.
    fn shortest(float: &Float) -> Self {
        let exact = Self::exact(&float.mantissa, float.exponent);
        if float.mantissa.is_zero() {
            return exact;
        }
        let shift = i64::from(float.precision) + 1 - float.mantissa.bits() as i64;
        let halves = &float.mantissa << shift;
        let lower = Self::exact(&(&halves - 1u8), float.exponent - shift);
        let upper = Self::exact(&(&halves + 1u8), float.exponent - shift);
        let bounds_round_here = !halves.bit(1);
        for length in 1..=exact.digits.len() {
            let [low, digit, high] = [&lower, &exact, &upper].map(|d| d.digit(length as i64 - 1));
            let may_fall = low != digit || (bounds_round_here && length == lower.digits.len());
            let may_rise = digit != high
                && (bounds_round_here || digit + 1 < high || length < upper.digits.len());
            match (may_fall, may_rise) {
                (true, true) => return exact.rounded(length as i64),
                (false, false) => {}
                (_, up) => return exact.cut(length, up),
            }
        }
        exact
    }

    fn digit(&self, position: i64) -> u8 {
        usize::try_from(position).ok().and_then(|at| self.digits.get(at)).copied().unwrap_or(0)
    }

    /// Keeps `length` digits, and adds one to the last if `up`.
    fn cut(mut self, length: usize, up: bool) -> Self {
        self.digits.truncate(length);
        while self.digits.pop_if(|digit| *digit == if up { 9 } else { 0 }).is_some() {}
        match self.digits.last_mut() {
            Some(last) => *last += u8::from(up),
            None if up => (self.digits, self.point) = (vec![1], self.point + 1),
            None => self.point = 0,
        }
        self
    }

    /// Rounds to `length` digits, ties to even.
    fn rounded(self, length: i64) -> Self {
        let Ok(kept) = usize::try_from(length) else { return self };
        let is_tie = self.digit(length) == 5 && kept + 1 == self.digits.len();
        let up = if is_tie { self.digit(length - 1) % 2 == 1 } else { self.digit(length) >= 5 };
        self.cut(kept, up)
    }

    fn text(&self, positions: std::ops::Range<i64>) -> String {
        positions.map(|position| char::from(b'0' + self.digit(position))).collect()
    }

    fn fixed(&self, decimals: i64) -> String {
        let whole = if self.point > 0 { self.text(0..self.point) } else { "0".into() };
        match self.text(self.point..self.point + decimals) {
            fraction if fraction.is_empty() => whole,
            fraction => format!("{whole}.{fraction}"),
        }
    }

    fn scientific(&self, decimals: i64) -> String {
        let power = if self.digits.is_empty() { 0 } else { self.point - 1 };
        let point = if decimals > 0 { "." } else { "" };
        format!("{}{point}{}e{power:+03}", self.digit(0), self.text(1..decimals + 1))
    }

    fn length(&self) -> i64 {
        self.digits.len() as i64
    }
}

impl Number {
    /// The text of Go's `%e`, `%f` or `%g`. Without a precision, the fewest digits that identify it.
    pub(crate) fn formatted(&self, style: char, precision: Option<u32>) -> String {
        let Some(float) = self.float() else {
            return if self.has_minus() { "-Inf" } else { "+Inf" }.into();
        };
        let exact = || Decimal::exact(&float.mantissa, float.exponent);
        let text = match (style, precision.map(i64::from)) {
            ('e', Some(decimals)) => exact().rounded(decimals + 1).scientific(decimals),
            ('f', Some(decimals)) => {
                let exact = exact();
                let length = exact.point + decimals;
                exact.rounded(length).fixed(decimals)
            }
            (_, significant) => {
                let significant = significant.map(|digits| digits.max(1));
                let decimal = match significant {
                    Some(digits) => exact().rounded(digits),
                    None => Decimal::shortest(&float),
                };
                let is_plain = (-4..significant.unwrap_or(6)).contains(&(decimal.point - 1));
                if style == 'f' || (style == 'g' && is_plain) {
                    decimal.fixed(decimal.length() - decimal.point)
                } else {
                    decimal.scientific(decimal.length() - 1)
                }
            }
        };
        if float.negative { format!("-{text}") } else { text }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Repr::Small { value, .. } => value.fmt(formatter),
            _ => formatter.write_str(&self.formatted('f', None)),
        }
    }
}

impl Number {
    /// A measure of the work to print it, which grows with the square of its digits.
    pub(crate) fn weight(&self) -> usize {
        let Repr::Large(float) = &self.0 else { return 1 };
        let digits = float.magnitude().unsigned_abs() as usize / 3;
        8 + digits / 16 + digits * digits / 1024
    }
}

//! Numbers as Terraform computes them: binary floats that each carry their own precision.
//!
//! A literal has 512 bits, a count such as `length` gives has 64, and a result of `pow` or `log`
//! has 53. An operation rounds to the larger precision of its operands, which shows in its digits.

mod decimal;
mod float;

use std::cmp::Ordering;
use std::sync::Arc;

use num_bigint::{BigInt, BigUint, Sign};
use num_traits::{ToPrimitive, Zero};

use float::Float;

const LITERAL_PRECISION: u32 = 512;
const INTEGER_PRECISION: u32 = 64;
const DOUBLE_PRECISION: u32 = 53;
/// Magnitudes from 2^-65536 to 2^65536 are computed, which is about 20,000 decimal digits.
const MAX_EXPONENT: i64 = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NumberError {
    #[error("The text is not a decimal number.")]
    Malformed,
    #[error("Zero divided by zero, and infinity minus infinity, have no result.")]
    Undefined,
    #[error("The number has more digits than tfhint supports, which is about 20,000.")]
    OutOfRange,
}

type Outcome = Result<Number, NumberError>;

#[derive(Clone, Debug)]
pub struct Number(Repr);

#[derive(Clone, Debug)]
enum Repr {
    /// An integer that needs no more bits than its precision. Never a negative zero.
    Small {
        value: i64,
        precision: u32,
    },
    Large(Arc<Float>),
    Infinite {
        negative: bool,
    },
}

impl Number {
    pub const fn infinity(negative: bool) -> Self {
        Self(Repr::Infinite { negative })
    }

    /// `None` for NaN.
    pub fn from_f64(value: f64) -> Option<Self> {
        if value.is_infinite() {
            return Some(Self::infinity(value < 0.0));
        }
        let (mantissa, exponent, sign) = num_traits::float::FloatCore::integer_decode(value);
        let float = Float::new(sign < 0, mantissa.into(), exponent.into(), DOUBLE_PRECISION);
        Self::from_float(float).ok().filter(|_| !value.is_nan())
    }

    /// The integer, with as many bits as it needs.
    pub fn from_integer(value: BigInt) -> Outcome {
        let bits = u32::try_from(value.bits()).map_err(|_| NumberError::OutOfRange)?;
        Self::from_float(Float::from_integer(value, bits.max(INTEGER_PRECISION)))
    }

    fn small(value: i64, precision: u32) -> Option<Self> {
        let bits = i64::BITS - value.unsigned_abs().leading_zeros();
        (bits <= precision).then_some(Self(Repr::Small { value, precision }))
    }

    fn from_float(float: Float) -> Outcome {
        if float.magnitude().abs() > MAX_EXPONENT {
            return Err(NumberError::OutOfRange);
        }
        let is_negative_zero = float.negative && float.mantissa.is_zero();
        let may_be_small = float.exponent >= 0 && float.magnitude() < 64 && !is_negative_zero;
        let small = may_be_small.then(|| Self::small(float.truncated().to_i64()?, float.precision));
        Ok(small.flatten().unwrap_or_else(|| Self(Repr::Large(Arc::new(float)))))
    }

    /// `None` for an infinity.
    fn float(&self) -> Option<Arc<Float>> {
        match &self.0 {
            &Repr::Small { value, precision } => {
                Some(Arc::new(Float::from_integer(value.into(), precision)))
            }
            Repr::Large(float) => Some(float.clone()),
            Repr::Infinite { .. } => None,
        }
    }

    pub fn is_infinite(&self) -> bool {
        matches!(self.0, Repr::Infinite { .. })
    }

    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small { .. } => true,
            Repr::Large(float) => float.exponent >= 0,
            Repr::Infinite { .. } => false,
        }
    }

    pub fn is_zero(&self) -> bool {
        self.to_i64() == Some(0)
    }

    /// Whether it prints with a minus sign, as a negative zero does too.
    pub(crate) fn has_minus(&self) -> bool {
        match &self.0 {
            Repr::Small { value, .. } => *value < 0,
            Repr::Large(float) => float.negative,
            Repr::Infinite { negative } => *negative,
        }
    }

    pub fn is_negative(&self) -> bool {
        self.has_minus() && !self.is_zero()
    }

    /// The value, if it is a whole number that fits.
    pub fn to_i64(&self) -> Option<i64> {
        match &self.0 {
            Repr::Small { value, .. } => Some(*value),
            Repr::Large(float) if float.magnitude() <= 64 => self.to_integer()?.to_i64(),
            _ => None,
        }
    }

    pub(crate) fn to_integer(&self) -> Option<BigInt> {
        self.float().filter(|float| float.exponent >= 0).map(|float| float.truncated())
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        match self.float() {
            Some(float) => float.to_f64(),
            None if self.has_minus() => f64::NEG_INFINITY,
            None => f64::INFINITY,
        }
    }

    /// The exact order. Unlike `==`, it tells apart fractions that print alike.
    pub fn compare(&self, other: &Self) -> Ordering {
        if let (Repr::Small { value: a, .. }, Repr::Small { value: b, .. }) = (&self.0, &other.0) {
            return a.cmp(b);
        }
        let rank = |number: &Self| match number.0 {
            Repr::Infinite { negative: true } => -1,
            Repr::Infinite { negative: false } => 1,
            _ => 0,
        };
        match (self.float(), other.float()) {
            (Some(a), Some(b)) => a.compare(&b),
            _ => rank(self).cmp(&rank(other)),
        }
    }

    pub fn negated(&self) -> Self {
        if let Some(small) = self.small_operation(self, |a, _| a.checked_neg().filter(|_| a != 0)) {
            return small;
        }
        match self.float() {
            Some(float) => Self::from_float(float.negated()).unwrap_or_else(|_| self.clone()),
            None => Self::infinity(!self.has_minus()),
        }
    }

    pub fn abs(&self) -> Self {
        if self.has_minus() { self.negated() } else { self.clone() }
    }

    /// The nearest whole number above (`up`) or below.
    pub fn rounded(&self, up: bool) -> Outcome {
        let (Repr::Large(float), false) = (&self.0, self.is_infinite()) else {
            return Ok(self.clone());
        };
        let step = match (float.exponent < 0, float.negative, up) {
            (true, false, true) => 1,
            (true, true, false) => -1,
            _ => 0,
        };
        Self::from_float(Float::from_integer(float.truncated() + step, float.precision))
    }

    fn small_operation(&self, other: &Self, apply: fn(i64, i64) -> Option<i64>) -> Option<Self> {
        match (&self.0, &other.0) {
            (&Repr::Small { value: a, precision: p }, &Repr::Small { value: b, precision: q }) => {
                Self::small(apply(a, b)?, p.max(q))
            }
            _ => None,
        }
    }

    pub fn plus(&self, other: &Self) -> Outcome {
        if let Some(sum) = self.small_operation(other, i64::checked_add) {
            return Ok(sum);
        }
        match (self.float(), other.float()) {
            (Some(a), Some(b)) => Self::from_float(a.sum(&b, a.precision.max(b.precision))),
            (None, None) if self.has_minus() != other.has_minus() => Err(NumberError::Undefined),
            (None, _) => Ok(self.clone()),
            (_, None) => Ok(other.clone()),
        }
    }

    pub fn minus(&self, other: &Self) -> Outcome {
        self.small_operation(other, i64::checked_sub)
            .map_or_else(|| self.plus(&other.negated()), Ok)
    }

    /// A product gains the precision it needs, up to that of a literal.
    pub fn times(&self, other: &Self) -> Outcome {
        let unless_negative_zero = |a: i64, b| a.checked_mul(b).filter(|&p| p != 0 || a | b >= 0);
        if let Some(product) = self.small_operation(other, unless_negative_zero) {
            return Ok(product);
        }
        match (self.float(), other.float()) {
            (Some(a), Some(b)) => {
                let mut product = a.product(&b, LITERAL_PRECISION);
                let needed = product.mantissa.bits() as u32;
                product.precision = a.precision.max(b.precision).max(needed);
                Self::from_float(product)
            }
            _ if self.is_zero() || other.is_zero() => Err(NumberError::Undefined),
            _ => Ok(Self::infinity(self.has_minus() != other.has_minus())),
        }
    }

    pub fn divided_by(&self, other: &Self) -> Outcome {
        let exactly = |a: i64, b| a.checked_div(b).filter(|&q| q != 0 && q * b == a);
        if let Some(quotient) = self.small_operation(other, exactly) {
            return Ok(quotient);
        }
        let negative = self.has_minus() != other.has_minus();
        match (self.float(), other.float()) {
            (None, None) => Err(NumberError::Undefined),
            _ if self.is_zero() && other.is_zero() => Err(NumberError::Undefined),
            (Some(a), None) => {
                Self::from_float(Float::new(negative, BigUint::ZERO, 0, a.precision))
            }
            (Some(a), Some(b)) if !other.is_zero() => {
                Self::from_float(a.quotient(&b, a.precision.max(b.precision)))
            }
            _ => Ok(Self::infinity(negative)),
        }
    }

    /// The remainder, with the sign of `self`. Modulo zero is `self`.
    pub fn modulo(&self, other: &Self) -> Outcome {
        if other.is_zero() {
            return Ok(self.clone());
        }
        if let (&Repr::Small { value, precision }, Some(divisor)) = (&self.0, other.to_i64())
            && let Some(value) = value.checked_rem(divisor)
        {
            return Ok(Self(Repr::Small { value, precision }));
        }
        let (Some(a), Some(b)) = (self.float(), other.float()) else {
            return Err(NumberError::Undefined);
        };
        let whole = a.quotient(&b, a.precision.max(b.precision)).truncated();
        let multiple = b.product(&Float::from_integer(whole, a.precision), a.precision);
        Self::from_float(a.sum(&multiple.negated(), a.precision))
    }
}

/// Terraform's equality: whole numbers by value, fractions by how they print.
impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Repr::Large(a), Repr::Large(b))
                if a.exponent < 0 && b.exponent < 0 && a.precision != b.precision =>
            {
                self.to_string() == other.to_string()
            }
            _ => self.compare(other).is_eq(),
        }
    }
}

impl From<i64> for Number {
    fn from(value: i64) -> Self {
        Self(Repr::Small { value, precision: INTEGER_PRECISION })
    }
}

impl From<usize> for Number {
    fn from(value: usize) -> Self {
        Self::from(i64::try_from(value).unwrap_or(i64::MAX))
    }
}

fn sign(negative: bool) -> Sign {
    if negative { Sign::Minus } else { Sign::Plus }
}

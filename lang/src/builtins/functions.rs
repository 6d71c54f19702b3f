//! The arithmetic functions. Those that are not exact come from `libm`, whose results are the
//! same on every platform.

use std::cmp::Ordering::{Greater, Less};
use std::f64::consts;

use super::number::Number::{self, Float, Int};
use super::number::{Computed, INT_OVERFLOW, UNDEFINED, ZERO_DIVISOR};
use Rule::{Any, Any2, Constant, Integer, Integer2, Real, Real2};

#[derive(Clone, Copy)]
pub(super) enum Rule {
    Constant(Number),
    Any(fn(Number) -> Computed),
    Any2(fn(Number, Number) -> Computed),
    Integer(fn(i64) -> Computed<i64>),
    Integer2(fn(i64, i64) -> Computed<i64>),
    Real(fn(f64) -> f64),
    Real2(fn(f64, f64) -> f64),
}

impl Rule {
    pub fn arity(self) -> usize {
        match self {
            Constant(_) => 0,
            Any(_) | Integer(_) | Real(_) => 1,
            Any2(_) | Integer2(_) | Real2(_) => 2,
        }
    }
}

/// They are searched in order, so the commonest come first.
pub(super) const FUNCTIONS: &[(&str, Rule)] = &[
    ("+", Any2(Number::plus)),
    ("-", Any2(|a, b| a.combine(b, i64::checked_sub, |a, b| a - b))),
    ("*", Any2(|a, b| a.combine(b, i64::checked_mul, |a, b| a * b))),
    ("/", Any2(Number::divide)),
    ("//", Integer2(|a, b| a.checked_div(divisor(b)?).ok_or(INT_OVERFLOW))),
    ("mod", Integer2(modulo)),
    ("min", Any2(|a, b| Ok(a.extreme(b, Less)))),
    ("max", Any2(|a, b| Ok(a.extreme(b, Greater)))),
    ("abs", Any(|a| a.map(i64::checked_abs, f64::abs))),
    ("-", Any(|a| a.map(i64::checked_neg, |a| -a))),
    ("+", Any(Ok)),
    ("**", Any2(Number::power)),
    ("^", Any2(Number::power)),
    ("rem", Integer2(|a, b| Ok(a.wrapping_rem(divisor(b)?)))),
    ("div", Integer2(|a, b| narrow((i128::from(a) - i128::from(modulo(a, b)?)) / i128::from(b)))),
    ("sign", Any(|a| a.map(|a| Some(a.signum()), |a| if a == 0.0 { 0.0 } else { a.signum() }))),
    ("float", Real(|a| a)),
    ("integer", Any(|a| a.rounded(f64::round))),
    ("round", Any(|a| a.rounded(f64::round))),
    ("truncate", Any(|a| a.rounded(f64::trunc))),
    ("floor", Any(|a| a.rounded(f64::floor))),
    ("ceiling", Any(|a| a.rounded(f64::ceil))),
    ("float_integer_part", Any(|a| a.map(Some, f64::trunc))),
    ("float_fractional_part", Any(|a| a.map(|_| Some(0), |a| a.fract().copysign(a)))),
    ("sqrt", Real(libm::sqrt)),
    ("exp", Real(libm::exp)),
    ("log", Real(|a| libm::log(positive(a)))),
    ("log", Real2(|base, a| libm::log(positive(a)) / libm::log(positive(base)))),
    ("log2", Real(|a| libm::log2(positive(a)))),
    ("log10", Real(|a| libm::log10(positive(a)))),
    ("sin", Real(libm::sin)),
    ("cos", Real(libm::cos)),
    ("tan", Real(libm::tan)),
    ("asin", Real(libm::asin)),
    ("acos", Real(libm::acos)),
    ("atan", Real(libm::atan)),
    ("atan", Real2(libm::atan2)),
    ("atan2", Real2(libm::atan2)),
    ("sinh", Real(libm::sinh)),
    ("cosh", Real(libm::cosh)),
    ("tanh", Real(libm::tanh)),
    ("asinh", Real(libm::asinh)),
    ("acosh", Real(libm::acosh)),
    ("atanh", Real(libm::atanh)),
    ("erf", Real(libm::erf)),
    ("erfc", Real(libm::erfc)),
    ("lgamma", Real(libm::lgamma)),
    ("copysign", Real2(f64::copysign)),
    ("gcd", Integer2(|a, b| narrow(gcd(a, b)))),
    ("lcm", Integer2(|a, b| narrow((i128::from(a) * i128::from(b)).abs() / gcd(a, b).max(1)))),
    ("succ", Integer(|a| a.checked_add(1).ok_or(INT_OVERFLOW))),
    ("msb", Integer(|a| a.checked_ilog2().map(i64::from).ok_or(UNDEFINED))),
    ("<<", Integer2(shift_left)),
    (">>", Integer2(|a, b| shift_left(a, b.saturating_neg()))),
    ("/\\", Integer2(|a, b| Ok(a & b))),
    ("\\/", Integer2(|a, b| Ok(a | b))),
    ("xor", Integer2(|a, b| Ok(a ^ b))),
    ("\\", Integer(|a| Ok(!a))),
    ("pi", Constant(Float(consts::PI))),
    ("e", Constant(Float(consts::E))),
    ("epsilon", Constant(Float(f64::EPSILON))),
    ("max_integer", Constant(Int(i64::MAX))),
    ("min_integer", Constant(Int(i64::MIN))),
];

fn divisor(int: i64) -> Computed<i64> {
    if int == 0 { Err(ZERO_DIVISOR) } else { Ok(int) }
}

fn narrow(wide: i128) -> Computed<i64> {
    wide.try_into().or(Err(INT_OVERFLOW))
}

/// Makes the logarithm of zero undefined, not an overflow.
fn positive(float: f64) -> f64 {
    if float > 0.0 { float } else { f64::NAN }
}

/// The remainder that has the divisor's sign.
fn modulo(a: i64, b: i64) -> Computed<i64> {
    let remainder = a.wrapping_rem(divisor(b)?);
    Ok(if remainder != 0 && (remainder < 0) != (b < 0) { remainder + b } else { remainder })
}

fn gcd(a: i64, b: i64) -> i128 {
    let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a.into()
}

fn shift_left(int: i64, by: i64) -> Computed<i64> {
    if by < 0 {
        Ok(int >> by.unsigned_abs().min(63))
    } else {
        narrow(i128::from(int) << by.min(64))
    }
}

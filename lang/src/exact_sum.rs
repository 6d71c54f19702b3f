//! A sum that rounds once, when it is read.
//!
//! Every finite float is a whole multiple of 2^-1074, so a sum of floats is one long integer in that
//! unit. Numbers can then be added and taken out again in any order, with the same result.

use smallvec::SmallVec;

/// The bits from one digit to the next. A digit is far wider, so carries wait until the sum is read.
const DIGIT_BITS: usize = 32;
/// The bit that stands for 1.
const ONE: usize = 1074;

/// The exact sum of integers and finite floats.
///
/// ```
/// let mut sum = klog_lang::ExactSum::default();
/// sum.add_float(1e100, 1);
/// sum.add_float(0.1, 10);
/// sum.add_int(2, 1);
/// sum.add_float(1e100, -1);
/// assert_eq!(sum.to_float(), Some(3.0));
/// ```
#[derive(Clone, Debug, Default)]
pub struct ExactSum {
    integers: i128,
    floats: Digits,
}

impl ExactSum {
    /// Adds so many copies. A negative number of them takes them out.
    #[inline]
    pub fn add_int(&mut self, int: i64, copies: i64) {
        self.integers = self.integers.wrapping_add(i128::from(int) * i128::from(copies));
    }

    /// Adds so many copies of a finite float. A negative number of them takes them out.
    pub fn add_float(&mut self, float: f64, copies: i64) {
        let bits = float.to_bits();
        let (exponent, fraction) = ((bits >> 52 & 0x7ff) as usize, bits & ((1 << 52) - 1));
        let magnitude = i128::from(fraction | u64::from(exponent > 0) << 52);
        let signed = if float < 0.0 { -magnitude } else { magnitude };
        self.floats.add(signed * i128::from(copies), exponent.saturating_sub(1));
    }

    /// The sum of the integers alone, if it fits.
    pub fn to_int(&self) -> Option<i64> {
        self.integers.try_into().ok()
    }

    /// The float nearest to the whole sum, or the even one of two, if it is finite.
    pub fn to_float(&self) -> Option<f64> {
        let mut all = self.floats.clone();
        all.add(self.integers, ONE);
        Some(all.rounded()).filter(|float| float.is_finite())
    }
}

/// An integer, as the stretch of its digits that has been added to, the least first.
#[derive(Clone, Debug, Default)]
struct Digits {
    first: usize,
    digits: SmallVec<[i128; 6]>,
}

impl Digits {
    /// Adds `number * 2^bit`.
    fn add(&mut self, number: i128, bit: usize) {
        if number == 0 {
            return;
        }
        let (place, shift) = (bit / DIGIT_BITS, bit % DIGIT_BITS);
        if self.digits.is_empty() {
            self.first = place;
        } else if place < self.first {
            self.digits.insert_many(0, std::iter::repeat_n(0, self.first - place));
            self.first = place;
        }
        let start = place - self.first;
        self.digits.resize(self.digits.len().max(start + 4), 0);
        for (at, digit) in self.digits[start..start + 4].iter_mut().enumerate() {
            let part = (number.unsigned_abs() >> (at * DIGIT_BITS)) as u32;
            *digit += number.signum() * (i128::from(part) << shift);
        }
    }

    /// Brings each digit into `0..2^32`. For a negative integer, the last digit is then -1.
    fn carry(&mut self) {
        let mut carry = 0;
        for digit in &mut self.digits {
            carry += *digit;
            *digit = i128::from(carry as u32);
            carry >>= DIGIT_BITS;
        }
        while carry != 0 && carry != -1 {
            self.digits.push(i128::from(carry as u32));
            carry >>= DIGIT_BITS;
        }
        self.digits.push(carry);
    }

    fn rounded(mut self) -> f64 {
        self.carry();
        let negative = self.digits.last() == Some(&-1);
        if negative {
            self.digits.iter_mut().for_each(|digit| *digit = -*digit);
            self.carry();
        }
        let Some(top) = self.digits.iter().rposition(|&digit| digit != 0) else { return 0.0 };
        // Three digits hold more than a float's 53 bits. The others can only break a tie.
        let (low, high) = self.digits[..=top].split_at(top.saturating_sub(2));
        let leading = high.iter().rev().fold(0, |bits, digit| bits << DIGIT_BITS | digit);
        let leading = leading | i128::from(low.iter().any(|&digit| digit != 0));
        // Scaling does not round again: a sum below the normal floats has fewer than 53 bits.
        let exponent = ((self.first + low.len()) * DIGIT_BITS) as i32 - ONE as i32;
        let magnitude = libm::scalbn(leading as f64, exponent);
        if negative { -magnitude } else { magnitude }
    }
}

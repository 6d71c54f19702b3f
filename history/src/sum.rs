//! A running sum that is exact, small, and can be subtracted from a later one.
//!
//! It is a fixed-point number of two 128-bit halves. That holds every float from about 1e-13 to
//! 1e27. Others are only counted, and a window that has one is added up the slow way.

const FRACTION_BITS: i32 = 96;
const FRACTION_MASK: i128 = (1 << FRACTION_BITS) - 1;

/// With a float's 53 bits, and 32 for the number of rows, a whole part stays within 127.
const GREATEST_EXPONENT: i32 = 40;

#[derive(Clone, Copy, Debug, Default)]
pub struct Sum {
    whole: i128,
    fraction: i128,
    /// How many numbers it is of.
    pub count: u32,
    unfit: u32,
}

impl Sum {
    /// NaN is no number, and adds nothing.
    #[inline]
    pub fn add(&mut self, number: f64) {
        self.count += u32::from(!number.is_nan());
        if number == 0.0 || number.is_nan() {
            return;
        }
        let bits = number.to_bits();
        let (exponent, digits) = ((bits >> 52 & 0x7ff) as i32 - 1075, bits & ((1 << 52) - 1));
        let digits = i128::from(digits | 1 << 52);
        let (whole, fraction) = match exponent {
            0..=GREATEST_EXPONENT => (digits << exponent, 0),
            -96..0 => (digits >> -exponent, digits << (FRACTION_BITS + exponent) & FRACTION_MASK),
            _ => return self.unfit += 1,
        };
        if number < 0.0 {
            (self.whole, self.fraction) = (self.whole - whole, self.fraction - fraction);
        } else {
            (self.whole, self.fraction) = (self.whole + whole, self.fraction + fraction);
        }
    }

    /// The sum of the numbers that were added after an earlier state.
    #[inline]
    pub fn since(&self, earlier: &Sum) -> Sum {
        Sum {
            whole: self.whole - earlier.whole,
            fraction: self.fraction - earlier.fraction,
            count: self.count - earlier.count,
            unfit: self.unfit - earlier.unfit,
        }
    }

    /// The nearest float, unless some number did not fit.
    #[inline]
    pub fn rounded(&self) -> Option<f64> {
        if self.unfit > 0 {
            return None;
        }
        let (whole, fraction) =
            (self.whole + (self.fraction >> FRACTION_BITS), self.fraction & FRACTION_MASK);
        if let (0, Ok(whole)) = (fraction, i64::try_from(whole)) {
            return Some(whole as f64);
        }
        let room = (whole.unsigned_abs().leading_zeros() as i32 - 2).clamp(0, FRACTION_BITS);
        // The bits that are dropped lie far below a float's last, and can only break a tie.
        let dropped = fraction & FRACTION_MASK >> room;
        let leading = whole << room | fraction >> (FRACTION_BITS - room) | i128::from(dropped != 0);
        Some(libm::scalbn(leading as f64, -room))
    }
}

#[cfg(test)]
mod tests {
    use klog_lang::ExactSum;

    use super::*;

    #[test]
    fn a_window_rounds_as_the_exact_sum_of_its_numbers_does() {
        let numbers = [0.1, -0.3, 1e-12, 2.5e26, 7.0, -2.5e26, 1e15, 0.2, -1e15, -3.75, 1e-3, 9e18];
        let mut running = vec![Sum::default()];
        for (at, number) in numbers.into_iter().enumerate() {
            running.push(running[at]);
            running[at + 1].add(number);
        }
        for end in 0..=numbers.len() {
            for start in 0..=end {
                let mut exact = ExactSum::default();
                numbers[start..end].iter().for_each(|&number| exact.add_float(number, 1));
                assert_eq!(running[end].since(&running[start]).rounded(), exact.to_float());
            }
        }
    }

    #[test]
    fn a_number_that_does_not_fit_spoils_only_the_windows_that_have_it() {
        for unfit in [1e-300, 5e-324, 1e300] {
            let mut before = Sum::default();
            before.add(unfit);
            let mut after = before;
            after.add(0.5);
            assert_eq!((after.rounded(), after.since(&before).rounded()), (None, Some(0.5)));
        }
    }
}

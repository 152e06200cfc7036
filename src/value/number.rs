//! Text to number.

/// Which spellings of a number are understood.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NumberSyntax {
    /// The byte between the whole part and the fraction.
    pub decimal_point: u8,
    /// All that C's `strtod` takes: hexadecimal, and `inf`, `infinity` and `nan` without a sign.
    pub posix: bool,
    /// Hexadecimal and octal, as `--non-decimal-data` asks.
    pub non_decimal: bool,
    /// Text outside the range of a double does not look numeric.
    pub historic: bool,
}

impl NumberSyntax {
    /// Decimal numbers with a period.
    pub const PLAIN: NumberSyntax =
        NumberSyntax { decimal_point: b'.', posix: false, non_decimal: false, historic: false };
}

/// Any number of this many digits is exact in a double, and so is its power of ten.
const EXACT_DIGITS: usize = 15;
const POWERS_OF_TEN: [f64; EXACT_DIGITS + 1] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/// The number that `text` starts with, or 0.
#[inline]
pub fn parse_prefix(text: &[u8], syntax: NumberSyntax) -> f64 {
    match parse_short(text, syntax) {
        Some(number) => number,
        None if cannot_start_number(text, syntax) => 0.0,
        None => parse_any_prefix(text, syntax),
    }
}

/// The value of `text` if it is a number and nothing else, apart from blanks around it.
#[inline]
pub fn parse_whole(text: &[u8], syntax: NumberSyntax) -> Option<f64> {
    if cannot_start_number(text, syntax) {
        return None;
    }
    parse_short(text, syntax).or_else(|| parse_any_whole(text, syntax))
}

/// The number that `text` starts with, where a leading `0x` means hexadecimal and `0` octal.
pub fn parse_with_base(text: &[u8], syntax: NumberSyntax) -> f64 {
    parse_prefix(text, NumberSyntax { non_decimal: syntax.non_decimal || text.starts_with(b"0"), ..syntax })
}

#[inline(always)]
fn cannot_start_number(text: &[u8], syntax: NumberSyntax) -> bool {
    text.first().is_none_or(|&first| first > b'9' && !syntax.posix)
}

/// Reads text that is wholly a short decimal number. One division of exact values is correctly rounded.
#[inline(always)]
fn parse_short(text: &[u8], syntax: NumberSyntax) -> Option<f64> {
    let (negative, digits) = match text {
        [b'-', rest @ ..] => (true, rest),
        _ => (false, text),
    };
    if digits.len().wrapping_sub(1) >= EXACT_DIGITS || syntax.non_decimal {
        return None;
    }
    let mut mantissa = 0i64;
    for (index, &byte) in digits.iter().enumerate() {
        let digit = byte.wrapping_sub(b'0');
        if digit > 9 {
            let fraction = &digits[index + 1..];
            if byte != syntax.decimal_point || fraction.is_empty() {
                return None;
            }
            for &byte in fraction {
                let digit = byte.wrapping_sub(b'0');
                if digit > 9 {
                    return None;
                }
                mantissa = mantissa * 10 + i64::from(digit);
            }
            return Some(with_sign(mantissa as f64 / POWERS_OF_TEN[fraction.len()], negative));
        }
        mantissa = mantissa * 10 + i64::from(digit);
    }
    Some(with_sign(mantissa as f64, negative))
}

#[inline(always)]
fn with_sign(magnitude: f64, negative: bool) -> f64 {
    if negative { -magnitude } else { magnitude }
}

#[inline(never)]
fn parse_any_prefix(text: &[u8], syntax: NumberSyntax) -> f64 {
    Literal::scan(text, syntax).map_or(0.0, |literal| literal.value())
}

#[inline(never)]
fn parse_any_whole(text: &[u8], syntax: NumberSyntax) -> Option<f64> {
    let literal = Literal::scan(text, syntax).filter(|literal| literal.is_whole)?;
    let number = literal.value();
    (!syntax.historic || !literal.is_out_of_range(number)).then_some(number)
}

/// How a [`Literal`] is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Decimal,
    Octal,
    Hexadecimal,
    Infinity,
    NotANumber,
}

/// The parts of a number's text. Doubles and big numbers are both read from this.
#[derive(Clone, Copy, Debug)]
pub struct Literal<'a> {
    pub negative: bool,
    pub notation: Notation,
    /// The digits, point and exponent, without the sign or `0x`.
    pub body: &'a [u8],
    /// The size of `body` without its exponent.
    pub(super) mantissa_size: usize,
    /// Where in `body` the decimal point is.
    pub point: Option<usize>,
    /// Only blanks follow.
    pub is_whole: bool,
}

impl<'a> Literal<'a> {
    /// Finds the number that `text` starts with.
    #[inline]
    pub fn scan(text: &'a [u8], syntax: NumberSyntax) -> Option<Literal<'a>> {
        let text = &text[count_leading(text, is_blank)..];
        let (negative, signed, text) = match text {
            [sign @ (b'+' | b'-'), rest @ ..] => (*sign == b'-', true, rest),
            _ => (false, false, text),
        };
        let literal = match text {
            [b'i' | b'I' | b'n' | b'N', ..] if syntax.posix => Literal::word(text)?,
            [b'i' | b'I' | b'n' | b'N', ..] if signed => {
                Literal::word(text).filter(|word| word.is_whole && word.body.len() == 3)?
            }
            [b'0', b'x' | b'X', digits @ ..] if syntax.posix || syntax.non_decimal => {
                Literal::digits(digits, Notation::Hexadecimal, syntax)
                    .or_else(|| Literal::digits(text, Notation::Decimal, syntax))?
            }
            // Hexadecimal that is not understood is no number at all, so its sign is lost too.
            [b'0', b'x' | b'X', ..] => return None,
            [b'0', ..] if syntax.non_decimal && !signed => {
                let decimal = Literal::digits(text, Notation::Decimal, syntax)?;
                let is_octal = decimal.body.iter().all(|digit| matches!(digit, b'0'..=b'7'));
                Literal { notation: if is_octal { Notation::Octal } else { Notation::Decimal }, ..decimal }
            }
            _ => Literal::digits(text, Notation::Decimal, syntax)?,
        };
        Some(Literal { negative, ..literal })
    }

    #[inline]
    fn cut(text: &'a [u8], size: usize, notation: Notation) -> Literal<'a> {
        let (body, rest) = text.split_at(size);
        let is_whole = rest.iter().all(is_blank);
        Literal { negative: false, notation, body, mantissa_size: size, point: None, is_whole }
    }

    fn word(text: &'a [u8]) -> Option<Literal<'a>> {
        let words = [("infinity", Notation::Infinity), ("inf", Notation::Infinity), ("nan", Notation::NotANumber)];
        words.into_iter().find_map(|(word, notation)| {
            let found = text.get(..word.len())?.eq_ignore_ascii_case(word.as_bytes());
            found.then(|| Literal::cut(text, word.len(), notation))
        })
    }

    #[inline(always)]
    fn digits(text: &'a [u8], notation: Notation, syntax: NumberSyntax) -> Option<Literal<'a>> {
        let hexadecimal = notation == Notation::Hexadecimal;
        let is_digit = |byte: &u8| if hexadecimal { byte.is_ascii_hexdigit() } else { byte.is_ascii_digit() };
        let mut size = count_leading(text, is_digit);
        let point = (text.get(size) == Some(&syntax.decimal_point)).then_some(size);
        if point.is_some() {
            size += 1 + count_leading(&text[size + 1..], is_digit);
        }
        if size == usize::from(point.is_some()) {
            return None;
        }
        let mantissa_size = size;
        if text.get(size).is_some_and(|marker| marker | 0x20 == if hexadecimal { b'p' } else { b'e' }) {
            let start = size + 1 + usize::from(matches!(text.get(size + 1), Some(b'+' | b'-')));
            match count_leading(&text[start..], u8::is_ascii_digit) {
                0 => {}
                count => size = start + count,
            }
        }
        Some(Literal { mantissa_size, point, ..Literal::cut(text, size, notation) })
    }

    /// Whether there are only digits, with no point or exponent.
    pub fn is_integer(&self) -> bool {
        let is_word = matches!(self.notation, Notation::Infinity | Notation::NotANumber);
        !is_word && self.point.is_none() && self.mantissa_size == self.body.len()
    }

    /// The body with a period as its decimal point.
    pub fn body_with_period(&self) -> std::borrow::Cow<'a, [u8]> {
        let mut body = std::borrow::Cow::Borrowed(self.body);
        if let Some(point) = self.point.filter(|&point| self.body[point] != b'.') {
            body.to_mut()[point] = b'.';
        }
        body
    }

    /// The nearest double.
    #[inline]
    pub fn value(&self) -> f64 {
        let magnitude = match self.notation {
            Notation::Decimal => fast_float2::parse(self.body_with_period()).unwrap_or(0.0),
            Notation::Octal => self.binary_value(3),
            Notation::Hexadecimal => self.binary_value(4),
            Notation::Infinity => f64::INFINITY,
            Notation::NotANumber => f64::NAN.abs(),
        };
        with_sign(magnitude, self.negative)
    }

    /// The correctly rounded value of digits that each hold a whole number of bits.
    fn binary_value(&self, digit_bits: u32) -> f64 {
        let (mut mantissa, mut exponent, mut in_fraction) = (0u64, self.written_exponent(), false);
        for &byte in &self.body[..self.mantissa_size] {
            let Some(digit) = char::from(byte).to_digit(16) else {
                in_fraction = true;
                continue;
            };
            if mantissa.leading_zeros() >= digit_bits {
                mantissa = mantissa << digit_bits | u64::from(digit);
            } else {
                // Far below the last bit that is kept, all that matters is whether anything is there.
                mantissa |= u64::from(digit != 0);
                exponent += i64::from(digit_bits);
            }
            exponent -= if in_fraction { i64::from(digit_bits) } else { 0 };
        }
        scale_by_power_of_two(mantissa, exponent)
    }

    fn written_exponent(&self) -> i64 {
        let text = &self.body[self.mantissa_size..];
        let digits = text.iter().filter(|byte| byte.is_ascii_digit());
        let size = digits.fold(0i64, |size, digit| (size * 10 + i64::from(digit - b'0')).min(1 << 48));
        if text.contains(&b'-') { -size } else { size }
    }

    fn is_out_of_range(&self, number: f64) -> bool {
        let is_nonzero = || self.body[..self.mantissa_size].iter().any(|&byte| byte > b'0');
        !matches!(self.notation, Notation::Infinity | Notation::NotANumber) && !number.is_normal() && is_nonzero()
    }
}

/// `mantissa * 2^exponent`, rounded once.
fn scale_by_power_of_two(mantissa: u64, exponent: i64) -> f64 {
    const LEAST_EXPONENT: i64 = -1074;
    let top = exponent + i64::from(u64::BITS - mantissa.leading_zeros());
    if mantissa == 0 || top < LEAST_EXPONENT {
        0.0
    } else if top > i64::from(f64::MAX_EXP) {
        f64::INFINITY
    } else if top < i64::from(f64::MIN_EXP) && exponent < LEAST_EXPONENT {
        f64::from_bits(shift_right_to_even(mantissa.into(), (LEAST_EXPONENT - exponent) as u32) as u64)
    } else {
        let power = |exponent: i64| f64::from_bits(((exponent + 1023) as u64) << 52);
        mantissa as f64 * power(exponent / 2) * power(exponent - exponent / 2)
    }
}

/// `value / 2^shift` to the nearest integer, ties to even. `shift` is from 1 to 127, and `value` below `2^127`.
#[inline(always)]
pub(super) fn shift_right_to_even(value: u128, shift: u32) -> u128 {
    (value + (1 << (shift - 1)) - 1 + (value >> shift & 1)) >> shift
}

#[inline(always)]
fn is_blank(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

#[inline(always)]
fn count_leading(text: &[u8], accepts: impl Fn(&u8) -> bool) -> usize {
    text.iter().position(|byte| !accepts(byte)).unwrap_or(text.len())
}

//! Parses a `printf` format. Text that is not a valid conversion stays in the output as it is.

use super::{Directive, Format, Spec, checked_width};
use crate::error::{Result, fatal};
use crate::guard;

const SIZE_MODIFIERS: &[u8] = b"hjlLtzP";

pub(super) fn parse(source: &[u8]) -> Format {
    let format = Format { source: source.into(), ..Format::default() };
    let mut parser = Parser { source, position: 0, format, next_argument: 0 };
    while let Some(distance) = memchr::memchr(b'%', &source[parser.position..]) {
        parser.position += distance + 1;
        if let Err(error) = parser.directive() {
            parser.format.error = Some(error);
            break;
        }
    }
    parser.format
}

struct Parser<'a> {
    source: &'a [u8],
    position: usize,
    format: Format,
    /// The argument that the next directive without `N$` takes.
    next_argument: usize,
}

/// What a number in a directive would mean at this point.
#[derive(Clone, Copy, PartialEq)]
enum Expecting {
    Width,
    Precision,
    Nothing,
}

impl Parser<'_> {
    /// Parses what follows a `%`. As in gawk, flags may also come after the width.
    fn directive(&mut self) -> Result<()> {
        let literal = self.format.tail..self.position - 1;
        let mut spec = Spec::default();
        let (mut argument, mut width_argument, mut precision_argument) = (None, None, None);
        let mut expecting = Expecting::Width;
        let mut modifiers_seen = 0u8;
        let mut negative_precision = false;
        loop {
            let Some(&byte) = self.source.get(self.position) else { return self.incomplete() };
            self.position += 1;
            match (byte, expecting) {
                (b'0', Expecting::Width) if self.peek() != Some(b'$') => spec.zero = true,
                (b'0'..=b'9', Expecting::Width | Expecting::Precision) => {
                    self.position -= 1;
                    let number = self.number();
                    if self.peek() == Some(b'$') {
                        argument = Some(self.position_of(number)?);
                    } else if expecting == Expecting::Width {
                        spec.width = checked_width(number)?;
                    } else {
                        spec.precision = Some(number);
                        expecting = Expecting::Nothing;
                    }
                }
                (b'$', Expecting::Width) => argument = Some(self.position_of(0)?),
                (b'*', Expecting::Width) => width_argument = Some(self.star()?),
                (b'*', Expecting::Precision) => {
                    precision_argument = Some(self.star()?);
                    expecting = Expecting::Nothing;
                }
                (b'.', Expecting::Width) => (spec.precision, expecting) = (Some(0), Expecting::Precision),
                (b'-', Expecting::Width) => spec.left = true,
                (b'-', Expecting::Precision) if !negative_precision => negative_precision = true,
                (b'+', Expecting::Width) => spec.positive_sign = Some(b'+'),
                (b' ', Expecting::Width) => spec.positive_sign = spec.positive_sign.or(Some(b' ')),
                (b'#', Expecting::Width) => spec.alternate = true,
                (b'\'', Expecting::Width) => spec.grouped = true,
                (b'0'..=b'9' | b'$' | b'*' | b'.' | b'-' | b'+' | b' ' | b'#' | b'\'', _) => return self.incomplete(),
                (b'%', _) => {
                    self.percent_sign(literal, spec.width > 0 || width_argument.is_some() || spec.precision.is_some());
                    return Ok(());
                }
                (b'a' | b'A' | b'c'..=b'g' | b'E'..=b'G' | b'i' | b'o' | b's' | b'u' | b'x' | b'X', _) => {
                    spec.conversion = byte;
                    break;
                }
                _ => {
                    let shown = byte.escape_ascii();
                    let Some(index) = SIZE_MODIFIERS.iter().position(|&modifier| modifier == byte) else {
                        self.remark(format!("`{shown}' is not a conversion in a format, so it takes no argument"));
                        return Ok(());
                    };
                    if modifiers_seen & 1 << index != 0 {
                        return self.incomplete();
                    }
                    modifiers_seen |= 1 << index;
                    self.format.size_modifier.get_or_insert(byte);
                    self.remark(format!("`{shown}' means nothing in an awk format and is ignored"));
                }
            }
        }
        spec.precision = spec.precision.filter(|_| !negative_precision);
        spec.check_precision()?;
        let argument = match argument {
            Some(_) if self.next_argument > 0 => return Err(mixed_arguments()),
            Some(argument) => {
                self.format.positional = true;
                argument
            }
            None => self.take_argument()?,
        };
        self.add(Directive { literal, spec, argument, width_argument, precision_argument });
        Ok(())
    }

    fn add(&mut self, directive: Directive) {
        guard::reserve(&mut self.format.directives, 1);
        self.format.directives.push(directive);
        self.format.tail = self.position;
    }

    /// Ends the literal text before `%%`, and starts the next with its second half.
    fn percent_sign(&mut self, literal: std::ops::Range<usize>, has_width: bool) {
        if has_width {
            self.remark("a width or precision on `%%' is ignored".into());
        }
        let spec = Spec { conversion: b'%', ..Spec::default() };
        self.add(Directive { literal, spec, argument: 0, width_argument: None, precision_argument: None });
        self.format.tail -= 1;
    }

    fn peek(&self) -> Option<u8> {
        self.source.get(self.position).copied()
    }

    fn number(&mut self) -> usize {
        let mut number = 0usize;
        while let Some(digit) = self.peek().filter(u8::is_ascii_digit) {
            number = number.saturating_mul(10).saturating_add(usize::from(digit - b'0'));
            self.position += 1;
        }
        number
    }

    /// Takes the `$` of `N$`, and gives the index of that argument.
    fn position_of(&mut self, number: usize) -> Result<usize> {
        self.position += 1;
        self.format.needed = self.format.needed.max(number);
        number.checked_sub(1).ok_or_else(|| fatal!("the argument number before `$' in a format must be above 0"))
    }

    fn star(&mut self) -> Result<usize> {
        if !self.peek().is_some_and(|byte| byte.is_ascii_digit()) {
            return self.take_argument();
        }
        let number = self.number();
        if self.peek() != Some(b'$') {
            return Err(fatal!("`*{number}' in a format needs a `$' after it"));
        }
        self.position_of(number)
    }

    fn take_argument(&mut self) -> Result<usize> {
        if self.format.positional {
            return Err(mixed_arguments());
        }
        self.next_argument += 1;
        self.format.needed = self.format.needed.max(self.next_argument);
        Ok(self.next_argument - 1)
    }

    fn incomplete(&mut self) -> Result<()> {
        self.remark("a `%' in a format has no conversion letter".into());
        Ok(())
    }

    fn remark(&mut self, remark: String) {
        if !self.format.remarks.contains(&remark) {
            self.format.remarks.push(remark);
        }
    }
}

fn mixed_arguments() -> crate::error::Error {
    fatal!("must use `count$' on all formats or none")
}

//! Numbers as users write them: `65537`, `F12-5`, `2^127-1`, `(F4-1)/2`.

use std::str::FromStr;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Pow, ToPrimitive, Zero};

use crate::lehmer::size::log2;

/// Every number, and every step on the way to it, is at most about F24.
const MAX_FERMAT_INDEX: u32 = 24;
const MAX_BITS: u64 = (1 << MAX_FERMAT_INDEX) + 64;
/// Keeps the recursion within the stack.
const MAX_DEPTH: u32 = 100;

fn require_size(bits: f64) -> Result<(), String> {
    if bits <= MAX_BITS as f64 {
        return Ok(());
    }
    Err(format!("the number is too large: the limit is the size of F{MAX_FERMAT_INDEX}"))
}

struct Parser<'a> {
    rest: &'a str,
    depth: u32,
}

impl Parser<'_> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expected(&self, what: &str) -> String {
        match self.rest.chars().next() {
            Some(found) => format!("expected {what}, found {found:?}"),
            None => format!("expected {what} at the end"),
        }
    }

    fn sum(&mut self) -> Result<BigInt, String> {
        let mut value = self.product()?;
        loop {
            if self.eat("+") {
                value += self.product()?;
            } else if self.eat("-") {
                value -= self.product()?;
            } else {
                return Ok(value);
            }
        }
    }

    fn product(&mut self) -> Result<BigInt, String> {
        let mut value = self.signed()?;
        loop {
            if self.eat("*") {
                let factor = self.signed()?;
                require_size((value.bits() + factor.bits()) as f64)?;
                value *= factor;
            } else if self.eat("/") {
                value = divide_exactly(&value, &self.signed()?)?;
            } else {
                return Ok(value);
            }
        }
    }

    /// Every cycle of the grammar passes through here.
    fn signed(&mut self) -> Result<BigInt, String> {
        if self.depth == MAX_DEPTH {
            return Err("the expression is nested too deeply".into());
        }
        self.depth += 1;
        let value = if self.eat("-") { -self.signed()? } else { self.power()? };
        self.depth -= 1;
        Ok(value)
    }

    fn power(&mut self) -> Result<BigInt, String> {
        let base = self.atom()?;
        if !self.eat("^") {
            return Ok(base);
        }
        let exponent = self.signed()?.to_biguint().ok_or("an exponent must not be negative")?;
        if base.bits() > 1 {
            require_size(log2(base.magnitude()) * log2(&exponent).exp2())?;
        }
        Ok(match exponent.to_u64() {
            Some(shift) if base == BigInt::from(2) => BigInt::one() << shift,
            _ => Pow::pow(base, exponent),
        })
    }

    fn atom(&mut self) -> Result<BigInt, String> {
        if self.eat("(") {
            let value = self.sum()?;
            return if self.eat(")") { Ok(value) } else { Err(self.expected("')'")) };
        }
        if ["F_", "f_", "F", "f"].iter().any(|prefix| self.eat(prefix)) {
            let n = self.digits("the index n of F_n")?;
            require_size(n.to_f64().unwrap_or(f64::INFINITY).exp2())?;
            return Ok((BigInt::one() << (1u64 << n.to_u32().unwrap_or(0))) + 1);
        }
        self.digits("a number such as 17, F4 or 2^127-1")
    }

    fn digits(&mut self, what: &str) -> Result<BigInt, String> {
        let length = self.rest.bytes().take_while(u8::is_ascii_digit).count();
        let (digits, rest) = self.rest.split_at(length);
        let value = digits.parse().map_err(|_| self.expected(what))?;
        self.rest = rest;
        Ok(value)
    }
}

fn divide_exactly(dividend: &BigInt, divisor: &BigInt) -> Result<BigInt, String> {
    if divisor.is_zero() {
        return Err("division by zero".into());
    }
    let (quotient, rest) = dividend.div_rem(divisor);
    if rest.is_zero() { Ok(quotient) } else { Err("a division leaves a remainder".into()) }
}

pub(super) fn integer(text: &str) -> Result<BigInt, String> {
    let mut parser = Parser { rest: text, depth: 0 };
    let value = parser.sum()?;
    if parser.rest.is_empty() { Ok(value) } else { Err(parser.expected("+, -, *, / or ^")) }
}

pub(super) fn natural(text: &str) -> Result<BigUint, String> {
    integer(text)?.try_into().map_err(|_| "the number must not be negative".into())
}

/// A number with the text that it came from, which is the shorter way to name it.
#[derive(Clone, Debug)]
pub(super) struct Written {
    pub(super) text: String,
    pub(super) value: BigUint,
}

impl FromStr for Written {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Ok(Self { text: text.split_whitespace().collect(), value: natural(text)? })
    }
}

/// One index, or an inclusive range `first..last`.
#[derive(Clone, Debug)]
pub(super) struct Span {
    pub(super) first: Written,
    pub(super) last: BigUint,
}

impl FromStr for Span {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match ["..=", ".."].iter().find_map(|dots| text.split_once(dots)) {
            Some((first, last)) => Ok(Self { first: first.parse()?, last: natural(last)? }),
            None => text.parse().map(|first: Written| Self { last: first.value.clone(), first }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operators_bind_as_in_mathematics() {
        let cases = [
            ("2+3*4", 14),
            ("10-3-2", 5),
            ("2^3^2", 512),
            ("-2^2", -4),
            ("(-2)^3", -8),
            ("24/4/2", 3),
            (" ( F_4 - 1 ) / 2 ", 32768),
            ("f0*F1", 15),
            ("0^0", 1),
            ("(-1)^F10", -1),
            ("F24-2^2^24", 1),
        ];
        for (text, value) in cases {
            assert_eq!(integer(text), Ok(value.into()), "{text}");
        }
    }
}

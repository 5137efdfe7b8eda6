//! Expressions, by precedence climbing.

use num_bigint::BigInt;
use shotbook_circuit::TimeUnit;

use super::Parser;
use crate::error::{Fault, Result, Span};
use crate::lex::Token;
use crate::limits;
use crate::syntax::{Expression, ExpressionKind as Kind, Operator, Prefix, Selector, Version};

impl Parser<'_, '_> {
    pub(super) fn expression(&mut self) -> Result<Expression> {
        self.binding_at_least(0)
    }

    pub(super) fn angle(&mut self) -> Result<Expression> {
        if matches!(self.at.token, Token::Operator | Token::Minus)
            && matches!(self.at.text(), "+" | "-")
            && matches!(self.at.peek(), Token::Comma | Token::CloseParen)
        {
            return Ok(Expression { kind: Kind::Sign, span: self.at.advance() });
        }
        self.caret_is_power = self.version == Version::Two;
        let angle = self.expression();
        self.caret_is_power = false;
        angle
    }

    /// What may stand right of `=` or `return`.
    pub(super) fn value(&mut self) -> Result<Expression> {
        let start = self.at.span;
        let kind = if self.at.eat_word("measure") {
            Kind::Measure(Box::new(self.operand()?))
        } else if self.at.eat(Token::OpenBrace) {
            self.descend()?;
            let items = self.list(Token::CloseBrace, Self::value)?;
            self.depth -= 1;
            self.at.expect(Token::CloseBrace, "`,` or `}`")?;
            Kind::Array(items)
        } else {
            return self.expression();
        };
        Ok(self.spanning(start, kind))
    }

    /// A name or a physical qubit, with any indices.
    pub(super) fn operand(&mut self) -> Result<Expression> {
        let kind = match self.word() {
            Some(name) if self.names.keyword(name.symbol).is_none() => Kind::Name(name.symbol),
            None if self.at.token == Token::Physical => self.physical()?,
            _ => return Err(self.at.expected("a qubit or a register")),
        };
        let span = self.at.advance();
        self.indices(Expression { kind, span })
    }

    /// `{a, b}`, `a:b`, `a:step:b` or `a`.
    pub(super) fn selector(&mut self) -> Result<Selector> {
        if self.at.eat(Token::OpenBrace) {
            let items = self.list(Token::CloseBrace, Self::expression)?;
            self.at.expect(Token::CloseBrace, "`,` or `}`")?;
            return Ok(Selector::Set(items));
        }
        let first = self.bound()?;
        if self.at.token == Token::Colon {
            return self.range(first);
        }
        first.map(Selector::One).ok_or_else(|| self.at.expected("an index"))
    }

    fn range(&mut self, first: Option<Expression>) -> Result<Selector> {
        self.at.advance();
        let second = self.bound()?;
        Ok(Selector::Range(Box::new(if self.at.eat(Token::Colon) {
            [first, second, self.bound()?]
        } else {
            [first, None, second]
        })))
    }

    fn bound(&mut self) -> Result<Option<Expression>> {
        match self.at.token {
            Token::Colon | Token::CloseBracket | Token::Comma => Ok(None),
            _ => self.expression().map(Some),
        }
    }

    fn spanning(&self, start: Span, kind: Kind) -> Expression {
        Expression { kind, span: start.to(self.at.previous) }
    }

    fn operator(&self) -> Option<Operator> {
        if !matches!(self.at.token, Token::Operator | Token::Minus) {
            return None;
        }
        match Operator::from_text(self.at.text())? {
            Operator::BitXor if self.caret_is_power => Some(Operator::Power),
            operator => Some(operator),
        }
    }

    fn binding_at_least(&mut self, precedence: u8) -> Result<Expression> {
        self.descend()?;
        let start = self.at.span;
        let first = self.prefixed()?;
        let mut rest = Vec::new();
        while let Some(operator) = self.operator().filter(|o| o.precedence() >= precedence) {
            self.at.advance();
            let groups_left = operator != Operator::Power;
            let right = self.binding_at_least(operator.precedence() + u8::from(groups_left))?;
            rest.push((operator, right));
        }
        self.depth -= 1;
        if rest.is_empty() {
            return Ok(first);
        }
        Ok(self.spanning(start, Kind::Chain(Box::new(first), rest)))
    }

    fn prefixed(&mut self) -> Result<Expression> {
        let prefix = match self.at.token {
            Token::Minus => Some(Prefix::Negate),
            Token::Bang => Some(Prefix::Not),
            Token::Tilde => Some(Prefix::Complement),
            Token::Operator if self.at.text() == "+" => None,
            _ => return self.atom().and_then(|atom| self.indices(atom)),
        };
        let start = self.at.advance();
        let operand = self.binding_at_least(Operator::Power.precedence())?;
        Ok(match prefix {
            Some(prefix) => self.spanning(start, Kind::Unary(prefix, Box::new(operand))),
            None => operand,
        })
    }

    fn indices(&mut self, mut base: Expression) -> Result<Expression> {
        let (start, mut count) = (base.span, 0);
        while self.at.eat(Token::OpenBracket) {
            loop {
                count += 1;
                // One more than an array has dimensions picks a bit of an element.
                if count > limits::MAX_DIMENSIONS + 1 {
                    let limit = limits::MAX_DIMENSIONS;
                    return Err(base
                        .span
                        .fault(format!("indices pass the limit of {limit} dimensions")));
                }
                let selector = self.selector()?;
                let is_single = matches!(selector, Selector::One(_));
                base = self.spanning(start, Kind::Index(Box::new((base, selector))));
                if !(is_single && self.at.eat(Token::Comma)) {
                    break;
                }
            }
            base.span = start.to(self.at.expect(Token::CloseBracket, "`]`")?);
        }
        Ok(base)
    }

    fn atom(&mut self) -> Result<Expression> {
        let start = self.at.span;
        let kind = match self.at.token {
            Token::OpenParen => {
                self.at.advance();
                let inner = self.expression()?;
                self.at.expect(Token::CloseParen, "`)`")?;
                inner.kind
            }
            Token::Name => self.named()?,
            _ => self.literal()?,
        };
        Ok(self.spanning(start, kind))
    }

    fn named(&mut self) -> Result<Kind> {
        let symbol = self.names.intern(self.at.text());
        match self.names.keyword(symbol) {
            Some(word @ ("true" | "false")) => {
                self.at.advance();
                Ok(Kind::Bool(word == "true"))
            }
            Some("durationof") => Err(self.at.span.fault("`durationof` is not supported").help(
                "gates have no lengths until a device schedules them; write the duration out",
            )),
            None | Some("pow") => {
                self.at.advance();
                if self.at.token != Token::OpenParen {
                    return Ok(Kind::Name(symbol));
                }
                Ok(Kind::Call(symbol, self.bracketed(Self::expression)?))
            }
            Some(_) if self.at_type() => self.cast(),
            Some(_) => Err(self.at.expected("a value")),
        }
    }

    fn cast(&mut self) -> Result<Kind> {
        let ty = self.type_name()?;
        self.at.expect(Token::OpenParen, "`(`")?;
        let operand = self.expression()?;
        self.at.expect(Token::CloseParen, "`)`")?;
        Ok(Kind::Cast(Box::new((ty, operand))))
    }

    fn physical(&self) -> Result<Kind> {
        let label = self.at.text()[1..].parse();
        label.map(Kind::Physical).map_err(|_| self.at.span.fault("this label needs over 64 bits"))
    }

    fn literal(&mut self) -> Result<Kind> {
        let (token, text, span) = (self.at.token, self.at.text(), self.at.span);
        let kind = match token {
            Token::Integer => integer(text, span)?,
            Token::Real => Kind::Real(real(text, span)?),
            Token::Text => bits(&text[1..text.len() - 1], span)?,
            Token::Physical => self.physical()?,
            _ => return Err(self.at.expected("a value")),
        };
        self.at.advance();
        if self.at.token != Token::Name || !matches!(token, Token::Integer | Token::Real) {
            return Ok(kind);
        }
        let unit = match self.at.text() {
            "dt" => TimeUnit::Dt,
            "ns" => TimeUnit::Nanoseconds,
            "us" | "\u{b5}s" | "\u{3bc}s" => TimeUnit::Microseconds,
            "ms" => TimeUnit::Milliseconds,
            "s" => TimeUnit::Seconds,
            "im" | "j" => {
                self.at.advance();
                return Ok(Kind::Imaginary);
            }
            _ => return Ok(kind),
        };
        self.at.advance();
        Ok(Kind::Duration(real(text, span)?, unit))
    }
}

fn real(text: &str, span: Span) -> Result<f64> {
    let value = text.parse().or_else(|_| text.replace('_', "").parse::<f64>());
    value.ok().filter(|value| value.is_finite()).ok_or_else(|| span.fault("number out of range"))
}

fn integer(text: &str, span: Span) -> Result<Kind> {
    if let Ok(small) = text.parse() {
        return Ok(Kind::Integer(small));
    }
    let (radix, digits) = match text.as_bytes().get(1) {
        Some(b'x' | b'X') => (16, &text[2..]),
        Some(b'o' | b'O') => (8, &text[2..]),
        Some(b'b' | b'B') => (2, &text[2..]),
        _ => (10, text),
    };
    Ok(Kind::WideInteger(Box::new(wide(&digits.replace('_', ""), radix, span)?)))
}

fn bits(text: &str, span: Span) -> Result<Kind> {
    let digits = text.replace('_', "");
    if digits.is_empty() || digits.contains(|digit| digit != '0' && digit != '1') {
        return Err(span.fault("a string in an expression must be made of the bits 0 and 1"));
    }
    Ok(Kind::Bits(Box::new(wide(&digits, 2, span)?), digits.len() as u32))
}

fn wide(digits: &str, radix: u32, span: Span) -> Result<BigInt> {
    let too_wide = || -> Fault {
        span.fault(format!("number passes the limit of {} bits", limits::MAX_WIDTH))
    };
    // Conversion takes quadratic time, so the length is checked before it.
    if digits.len() > limits::MAX_WIDTH as usize {
        return Err(too_wide());
    }
    let value = BigInt::parse_bytes(digits.as_bytes(), radix);
    let value = value.ok_or_else(|| span.fault("this number has no digits"))?;
    if value.bits() > u64::from(limits::MAX_WIDTH) { Err(too_wide()) } else { Ok(value) }
}

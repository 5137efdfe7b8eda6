//! Tokens to syntax, by recursive descent with one token of lookahead.
//!
//! One grammar serves both versions, since exporters mix them freely. The version only decides
//! which words are reserved and what `^` means in an angle.

mod declaration;
mod expression;
mod statement;

use logos::{Lexer, Logos};

use crate::error::{Fault, Result, Span};
use crate::lex::Token;
use crate::limits;
use crate::names::Names;
use crate::syntax::{Name, Statement, Version};

/// A place in a file, between two statements.
pub(crate) struct Cursor<'text> {
    lexer: Lexer<'text, Token>,
    token: Token,
    span: Span,
    previous: Span,
}

impl<'text> Cursor<'text> {
    pub(crate) fn new(file: u32, text: &'text str) -> Self {
        let span = Span { file, start: 0, end: 0 };
        let lexer = Token::lexer(text);
        let mut cursor = Self { lexer, token: Token::End, span, previous: span };
        cursor.advance();
        cursor
    }

    /// Reads the version line, if the file starts with one.
    pub(crate) fn header(&mut self) -> Result<Option<Version>> {
        if !self.lexer.slice().eq_ignore_ascii_case("openqasm") {
            return Ok(None);
        }
        self.advance();
        if !matches!(self.token, Token::Integer | Token::Real) {
            return Err(self.expected("a version number"));
        }
        let number = self.lexer.slice();
        let version = match number.split('.').next() {
            Some("2") => Version::Two,
            Some("3") => Version::Three,
            _ => {
                let fault = self.span.fault(format!("OpenQASM {number} is not supported"));
                return Err(fault.help("the versions are 2 and 3"));
            }
        };
        self.advance();
        self.expect(Token::Semicolon, "`;`")?;
        Ok(Some(version))
    }

    /// The next statement, or `None` at the end of the file.
    pub(crate) fn next(
        &mut self,
        names: &mut Names,
        version: Version,
    ) -> Result<Option<Statement>> {
        while self.eat(Token::Semicolon) {}
        if self.token == Token::End {
            return Ok(None);
        }
        Parser { at: self, names, version, blocks: 0, depth: 0, caret_is_power: false }
            .statement()
            .map(Some)
    }

    fn advance(&mut self) -> Span {
        self.previous = self.span;
        self.token = self.lexer.next().map_or(Token::End, |token| token.unwrap_or(Token::Stray));
        let bytes = self.lexer.span();
        (self.span.start, self.span.end) = (bytes.start as u32, bytes.end as u32);
        self.previous
    }

    fn text(&self) -> &'text str {
        self.lexer.slice()
    }

    fn peek(&self) -> Token {
        self.lexer.clone().next().map_or(Token::End, |token| token.unwrap_or(Token::Stray))
    }

    fn eat(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    fn eat_word(&mut self, word: &str) -> bool {
        self.token == Token::Name && self.text() == word && self.eat(Token::Name)
    }

    fn expect(&mut self, token: Token, what: &str) -> Result<Span> {
        if self.token == token { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    /// Takes the rest of the line after the current token, which need not be made of tokens.
    fn rest_of_line(&mut self) -> &'text str {
        let line = self.lexer.remainder().split('\n').next().unwrap_or_default();
        self.lexer.bump(line.len());
        self.span.end += line.len() as u32;
        self.advance();
        line.trim()
    }

    fn expected(&self, what: &str) -> Fault {
        const LONGEST_QUOTED: usize = 40;
        let source = self.lexer.source();
        let start = self.span.start as usize;
        let found = match self.token {
            Token::OpenComment => return self.span.fault("this comment is never closed with `*/`"),
            Token::Stray if source[start..].starts_with(['"', '\'']) => {
                return self.span.fault("this string is not closed on its line");
            }
            Token::End => "the end of the file".to_owned(),
            _ => {
                let text: String = self.text().chars().take(LONGEST_QUOTED).collect();
                format!("`{}`", text.replace(char::is_control, "\u{fffd}"))
            }
        };
        // What is missing at the end of a line is missed there, not on the line after.
        let line_ended = source[self.previous.end as usize..start].contains('\n');
        let behind = self.token == Token::End || (line_ended && what.contains("`;`"));
        let span = if behind { self.previous } else { self.span };
        span.fault(format!("expected {what}, found {found}"))
    }
}

struct Parser<'a, 'text> {
    at: &'a mut Cursor<'text>,
    names: &'a mut Names,
    version: Version,
    blocks: usize,
    depth: usize,
    caret_is_power: bool,
}

impl Parser<'_, '_> {
    /// Goes one level deeper into an expression. The limit bounds whoever walks or drops it.
    fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > limits::MAX_EXPRESSION_NESTING {
            return Err(limits::expression_too_deep(self.at.span));
        }
        Ok(())
    }

    /// The current token as a name, be it reserved or not.
    fn word(&mut self) -> Option<Name> {
        (self.at.token == Token::Name)
            .then(|| Name { symbol: self.names.intern(self.at.text()), span: self.at.span })
    }

    fn keyword(&mut self) -> Option<&'static str> {
        self.word().and_then(|name| self.names.keyword(name.symbol))
    }

    /// A name that is being declared.
    fn new_name(&mut self) -> Result<Name> {
        let name = self.word().ok_or_else(|| self.at.expected("a name"))?;
        if let Some(keyword) = self.names.keyword(name.symbol) {
            let always = ["barrier", "creg", "gate", "if", "include", "measure", "qreg", "reset"];
            if self.version == Version::Three || always.contains(&keyword) {
                let fault = name.span.fault(format!("`{keyword}` is a reserved word"));
                return Err(fault.help("choose another name"));
            }
            self.names.release(name.symbol);
        }
        self.at.advance();
        Ok(name)
    }

    /// Items with commas between them, up to `close`, which is left for the caller.
    fn list<T>(&mut self, close: Token, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while self.at.token != close {
            items.push(item(self)?);
            if !self.at.eat(Token::Comma) {
                break;
            }
        }
        Ok(items)
    }

    /// A list in round brackets, if one comes next.
    fn bracketed<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        if !self.at.eat(Token::OpenParen) {
            return Ok(Vec::new());
        }
        let items = self.list(Token::CloseParen, item)?;
        self.at.expect(Token::CloseParen, "`,` or `)`")?;
        Ok(items)
    }
}

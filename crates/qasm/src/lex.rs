//! Text to tokens. A token carries no data: its text is a slice of the file.
//!
//! Keywords are lexed as names, since most words that OpenQASM 3 reserves are free in OpenQASM 2.

use logos::{FilterResult, Lexer, Logos};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\x0c\u{a0}\u{feff}]+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
#[rustfmt::skip]
pub(crate) enum Token {
    #[regex(r"[A-Za-z_]", rest_of_name)]
    #[regex(r"[^\x00-\x7f\u{a0}\u{feff}]", foreign_name)]
    Name,
    #[regex(r"[0-9][0-9_]*")]
    #[regex(r"0[xX][0-9a-fA-F_]+|0[oO][0-7_]+|0[bB][01_]+")]
    Integer,
    #[regex(r"([0-9][0-9_]*\.[0-9_]*|\.[0-9][0-9_]*)([eE][+-]?[0-9]+)?")]
    #[regex(r"[0-9][0-9_]*[eE][+-]?[0-9]+")]
    Real,
    #[regex(r#""[^"\n]*"|'[^'\n]*'"#)]
    Text,
    #[regex(r"\$[0-9]+")]
    Physical,
    #[token("/*", block_comment)]
    OpenComment,

    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token(",")] Comma,
    #[token(";")] Semicolon,
    #[token(":")] Colon,
    #[token("@")] At,
    #[token("#")] Hash,
    #[token("->")] Arrow,
    #[token("=")] Assign,
    #[regex(r"(\+|-|\*|/|%|\*\*|&|\||\^|<<|>>)=")] CompoundAssign,
    #[regex(r"\+|\*|/|%|\*\*|&|\||\^|<<|>>|&&|\|\||==|!=|<|<=|>|>=|\+\+")] Operator,
    #[token("-")] Minus,
    #[token("!")] Bang,
    #[token("~")] Tilde,

    Stray,
    End,
}

fn continues_name(c: char) -> bool {
    c == '_' || c.is_alphabetic() || c.is_ascii_digit()
}

// The standard library knows Unicode's letters already; a pattern for them would cost a huge table.
fn rest_of_name(lexer: &mut Lexer<Token>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(|c| !continues_name(c)).unwrap_or(rest.len()));
}

fn foreign_name(lexer: &mut Lexer<Token>) -> bool {
    let is_letter = lexer.slice().starts_with(char::is_alphabetic);
    if is_letter {
        rest_of_name(lexer);
    }
    is_letter
}

/// Skips a comment. The token is only seen when the comment never closes.
fn block_comment(lexer: &mut Lexer<Token>) -> FilterResult<(), ()> {
    match lexer.remainder().find("*/") {
        Some(length) => {
            lexer.bump(length + 2);
            FilterResult::Skip
        }
        None => FilterResult::Emit(()),
    }
}

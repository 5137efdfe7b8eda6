//! Types, and the statements that give something a name.

use std::rc::Rc;

use super::Parser;
use crate::error::Result;
use crate::lex::Token;
use crate::limits;
use crate::syntax::{
    BaseType, Declaration, Expression, GateDefinition, Name, Qualifier, StatementKind, Subroutine,
    TypeName,
};

impl Parser<'_, '_> {
    pub(super) fn at_type(&mut self) -> bool {
        self.keyword()
            .is_some_and(|word| base_type(word).is_some() || word == "array" || word == "complex")
    }

    pub(super) fn type_name(&mut self) -> Result<TypeName> {
        let start = self.at.span;
        if !self.at.eat_word("array") {
            return self.scalar_type();
        }
        self.at.expect(Token::OpenBracket, "`[`")?;
        let mut ty = self.scalar_type()?;
        self.at.expect(Token::Comma, "`,`")?;
        if self.at.eat(Token::Hash) && self.at.eat_word("dim") {
            self.at.expect(Token::Assign, "`=`")?;
            let count = self.at.text().parse().ok().filter(|&n| n <= limits::MAX_DIMENSIONS);
            let count = count.ok_or_else(|| self.at.expected("a number of dimensions"))?;
            self.at.advance();
            ty.dimensions.resize_with(count, || None);
        } else {
            ty.dimensions = self.list(Token::CloseBracket, |p| p.expression().map(Some))?;
        }
        ty.span = start.to(self.at.expect(Token::CloseBracket, "`]`")?);
        if ty.dimensions.len() > limits::MAX_DIMENSIONS {
            let limit = limits::MAX_DIMENSIONS;
            return Err(ty.span.fault(format!("array passes the limit of {limit} dimensions")));
        }
        Ok(ty)
    }

    fn scalar_type(&mut self) -> Result<TypeName> {
        if self.at.text() == "complex" {
            return Err(self.at.span.fault("`complex` numbers are not supported"));
        }
        let base = base_type(self.at.text()).ok_or_else(|| self.at.expected("a type"))?;
        let start = self.at.advance();
        let width = self.width()?;
        Ok(TypeName { base, width, dimensions: Vec::new(), span: start.to(self.at.previous) })
    }

    pub(super) fn width(&mut self) -> Result<Option<Expression>> {
        if !self.at.eat(Token::OpenBracket) {
            return Ok(None);
        }
        let width = self.expression()?;
        self.at.expect(Token::CloseBracket, "`]`")?;
        Ok(Some(width))
    }

    /// `type name`, or the older `qreg name[width]` and `qubit name[width]`.
    fn typed_name(&mut self) -> Result<(TypeName, Name)> {
        if self.at.text() == "mutable" {
            let fault = self.at.span.fault("`mutable` array arguments are not supported");
            return Err(fault.help("return the new value instead"));
        }
        self.at.eat_word("readonly");
        let mut ty = self.type_name()?;
        let name = self.new_name()?;
        if ty.width.is_none() && matches!(ty.base, BaseType::Qubit | BaseType::Bit) {
            ty.width = self.width()?;
        }
        Ok((ty, name))
    }

    pub(super) fn declaration(&mut self, qualifier: Qualifier) -> Result<StatementKind> {
        if qualifier != Qualifier::None {
            self.at.advance();
        }
        let (ty, name) = self.typed_name()?;
        if ty.base == BaseType::Qubit && qualifier == Qualifier::None && ty.dimensions.is_empty() {
            return Ok(StatementKind::Qubits(name, ty.width));
        }
        let value = match qualifier {
            Qualifier::Const => {
                self.at.expect(Token::Assign, "`=` and the constant's value")?;
                Some(self.value()?)
            }
            Qualifier::None if self.at.eat(Token::Assign) => Some(self.value()?),
            _ => None,
        };
        Ok(StatementKind::Declare(Box::new(Declaration { qualifier, ty, name, value })))
    }

    pub(super) fn gate_definition(&mut self, opaque: bool) -> Result<StatementKind> {
        self.at.advance();
        let name = self.new_name()?;
        let parameters = self.bracketed(Self::new_name)?;
        let qubits = self.list(Token::OpenBrace, Self::new_name)?;
        let body = if opaque { None } else { Some(self.braced()?) };
        let definition = GateDefinition { name, parameters, qubits, body };
        Ok(StatementKind::DefineGate(Rc::new(definition)))
    }

    pub(super) fn subroutine(&mut self) -> Result<StatementKind> {
        self.at.advance();
        let name = self.new_name()?;
        let parameters = self.bracketed(Self::typed_name)?;
        let result = if self.at.eat(Token::Arrow) { Some(self.type_name()?) } else { None };
        let body = self.braced()?;
        Ok(StatementKind::DefineSubroutine(Rc::new(Subroutine { name, parameters, result, body })))
    }
}

fn base_type(word: &str) -> Option<BaseType> {
    Some(match word {
        "qubit" | "qreg" => BaseType::Qubit,
        "bit" | "creg" => BaseType::Bit,
        "bool" => BaseType::Bool,
        "int" => BaseType::Int,
        "uint" => BaseType::Uint,
        "float" => BaseType::Float,
        "angle" => BaseType::Angle,
        "duration" => BaseType::Duration,
        "stretch" => BaseType::Stretch,
        _ => return None,
    })
}

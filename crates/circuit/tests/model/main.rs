//! Gates, circuits and classical expressions, through the public API.

mod builtins;
mod circuits;
mod evaluation;
mod expressions;
mod gate_page;
mod gates;
mod serialised;

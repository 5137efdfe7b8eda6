//! The kinds of plot, which know nothing of datasets.
//!
//! A plot is as wide as a column of a paper. A phone then shrinks it so little that it can be read.

mod axis;
mod curves;
mod legend;
mod maps;
mod rows;

pub(crate) use curves::{Curves, Panel, Series, Style};
pub(crate) use maps::{HeatMap, Layer, matrix};
pub(crate) use rows::{Row, bars, forest};

const WIDTH: f64 = 460.0;
const RIGHT: f64 = WIDTH - 16.0;
/// The opacity of a grid line.
const GRID: f64 = 0.13;
/// The width of a letter, which is larger on a phone.
const CHAR: f64 = 8.2;

/// A value with its interval.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    pub value: Option<f64>,
    pub ci: [f64; 2],
}

impl Mark {
    /// A value that has no uncertainty.
    pub(crate) fn sharp(value: f64) -> Self {
        Self { value: Some(value), ci: [value; 2] }
    }
}

fn width_of(text: &str) -> f64 {
    CHAR * text.chars().count() as f64
}

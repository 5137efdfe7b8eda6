//! The key above a plot.

use maud::{Markup, html};

use super::{RIGHT, width_of};
use crate::figure::{INK, dot, label, line, px};
use crate::words::cut;

const PITCH: f64 = 20.0;

/// What stands before a name.
#[derive(Clone, Copy)]
pub(super) enum Sign {
    Dot(&'static str),
    Ring,
    Dashes,
    Diamond,
}

/// It runs over as many lines as it needs, and gives the height at which the plot may begin.
pub(super) fn legend(entries: &[(Sign, String)], left: f64) -> (Markup, f64) {
    let (mut x, mut y) = (left, 12.0);
    let mut next = |name: &str| {
        let width = 34.0 + width_of(name);
        if x > left && x + width > RIGHT + 24.0 {
            (x, y) = (left, y + PITCH);
        }
        x += width;
        [x - width, y]
    };
    let markup = html! {
        @for (sign, name) in entries {
            @let name = cut(name, 40);
            @let [x, y] = next(&name);
            @match *sign {
                Sign::Dot(colour) => (dot([x + 8.0, y], 4.0, colour)),
                Sign::Ring => (ring([x + 8.0, y], INK)),
                Sign::Dashes => g stroke-dasharray="4 3" { (line([x - 2.0, y], [x + 16.0, y], INK, 1.0)) },
                Sign::Diamond => (diamond([x + 8.0, y])),
            }
            (label([x + 20.0, y], "start", &name))
        }
    };
    (markup, if entries.is_empty() { 10.0 } else { y + 18.0 })
}

pub(super) fn ring([x, y]: [f64; 2], colour: &str) -> Markup {
    html! { circle cx=(px(x)) cy=(px(y)) r="2.75" fill="none" stroke=(colour) stroke-opacity="0.8" {} }
}

pub(super) fn diamond([x, y]: [f64; 2]) -> Markup {
    html! { path d={ "M" (px(x)) " " (px(y - 6.5)) "l6.5 6.5-6.5 6.5-6.5-6.5z" } fill="none" stroke=(INK) {} }
}

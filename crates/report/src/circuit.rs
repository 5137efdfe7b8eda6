//! A circuit as wires and gates. Of a large one, it is the top left corner.

use maud::{Markup, html};
use serde_json::json;
use shotbook_circuit::{Circuit, Gate, Operation};
use shotbook_plan::Program;

use crate::figure::{COLOURS, Drawing, Figure, INK, dot, label, line};
use crate::words::{count, cut};

const MAX_WIRES: usize = 16;
const MAX_COLUMNS: usize = 24;
/// It is shrunk to the page, and must stay legible.
const MAX_WIDTH: f64 = 1000.0;
const PITCH: f64 = 42.0;
const LEFT: f64 = 40.0;

/// One operation, by the wires that it touches.
struct Symbol {
    name: String,
    detail: String,
    /// Each with whether it is a positive one.
    controls: Vec<(usize, bool)>,
    targets: Vec<usize>,
}

/// `None` for a circuit that cannot be read.
pub fn draw(program: &Program) -> Option<Figure> {
    let circuit = program.circuit().ok()?;
    let wires = circuit.num_qubits().min(MAX_WIRES);
    let (columns, is_cut) = arrange(circuit, wires);
    let mut right = LEFT + 8.0;
    let gates = html! {
        @for column in &columns {
            @let width = width_of(column);
            @let x = { right += width; right - width / 2.0 };
            @for symbol in column { (symbol.draw(x, wires)) }
        }
    };
    let body = html! {
        @for wire in 0..wires {
            (label([LEFT - 8.0, level(wire)], "end", &format!("q{wire}")))
            (line([LEFT, level(wire)], [right + 8.0, level(wire)], INK, 0.35))
            @if is_cut { (label([right + 20.0, level(wire)], "middle", "…")) }
        }
        (gates)
    };
    let [qubits, size, depth] =
        [circuit.num_qubits(), circuit.size(), circuit.depth()].map(|it| count(it as u64));
    let mut caption = format!("Qubits: {qubits}; operations: {size}; depth: {depth}.");
    if is_cut || wires < circuit.num_qubits() {
        caption += &format!(
            " Only the first {} steps on the first {wires} qubits are drawn.",
            columns.len()
        );
    }
    let drawing = Drawing { width: right + 32.0, height: PITCH * wires as f64 + 8.0, body };
    Some(Figure::new("circuit", caption, &json!({ "circuit": program.sha256() }), drawing))
}

fn level(wire: usize) -> f64 {
    4.0 + PITCH * (wire as f64 + 0.5)
}

/// Puts each operation as far left as it goes, and says whether any found no room.
fn arrange(circuit: &Circuit, wires: usize) -> (Vec<Vec<Symbol>>, bool) {
    let (mut columns, mut next, mut is_cut) = (Vec::<Vec<_>>::new(), vec![0; wires], false);
    let mut after_measurements = 0;
    for operation in circuit.operations() {
        let symbol = Symbol::of(operation);
        let Some([top, bottom]) = symbol.span().filter(|span| span[0] < wires) else { continue };
        let crossed = &mut next[top..=bottom.min(wires - 1)];
        let earliest = if operation.blocks().next().is_some() { after_measurements } else { 0 };
        let column = crossed.iter().copied().fold(earliest, usize::max);
        if matches!(operation, Operation::Measure { .. }) {
            after_measurements = after_measurements.max(column + 1);
        }
        crossed.fill(column + 1);
        if column < MAX_COLUMNS {
            columns.resize_with(columns.len().max(column + 1), Vec::new);
            columns[column].push(symbol);
        }
        is_cut |= column >= MAX_COLUMNS;
    }
    let mut room = MAX_WIDTH;
    let fitting = columns
        .iter()
        .take_while(|column| {
            room -= width_of(column);
            room >= 0.0
        })
        .count();
    is_cut |= columns.drain(fitting..).len() > 0;
    (columns, is_cut)
}

fn width_of(column: &[Symbol]) -> f64 {
    column.iter().map(Symbol::width).fold(0.0, f64::max) + 12.0
}

impl Symbol {
    fn of(operation: &Operation) -> Self {
        let Operation::Gate(step) = operation else {
            let (mut open, mut targets) = (vec![operation], Vec::new());
            while let Some(inner) = open.pop() {
                targets.extend(inner.qubits().iter().map(|it| it.index()));
                open.extend(inner.blocks().flatten());
            }
            let inside = Vec::from_iter(operation.blocks().flatten().take(8).map(Operation::name));
            targets.sort_unstable();
            targets.dedup();
            return Self {
                name: operation.name().into(),
                detail: cut(&inside.join(" "), 14),
                controls: Vec::new(),
                targets,
            };
        };
        let (gate, base) = (step.gate(), step.base());
        let plain = |gate: Gate| {
            gate.name()
                .get(gate.num_controls()..)
                .filter(|_| gate.name().starts_with(&"c".repeat(gate.num_controls())))
        };
        Self {
            name: plain(gate).unwrap_or(gate.name()).into(),
            detail: Vec::from_iter(step.params().iter().map(|angle| format!("{angle:.2}")))
                .join(", "),
            controls: base.controls.iter().map(|it| (it.qubit.index(), it.positive)).collect(),
            targets: base.targets.iter().map(|it| it.index()).collect(),
        }
    }

    fn span(&self) -> Option<[usize; 2]> {
        let wires = || self.controls.iter().map(|it| it.0).chain(self.targets.iter().copied());
        Some([wires().min()?, wires().max()?])
    }

    fn width(&self) -> f64 {
        (10.0 + (7.0 * self.name.len() as f64).max(5.5 * self.detail.len() as f64)).max(26.0)
    }

    fn draw(&self, x: f64, wires: usize) -> Markup {
        let [top, bottom] = self.span().unwrap_or_default().map(|wire| level(wire.min(wires)));
        let (colour, width) = (COLOURS[0], self.width());
        if self.name == "barrier" {
            return html! { g stroke-dasharray="3 3" { @for y in self.targets.iter().take_while(|&&wire| wire < wires).map(|&wire| level(wire)) {
                (line([x, y - PITCH / 2.0], [x, y + PITCH / 2.0], INK, 0.6))
            } } };
        }
        html! {
            g stroke-width="1.5" { (line([x, top], [x, bottom], colour, 1.0)) }
            @for &(wire, is_positive) in self.controls.iter().filter(|it| it.0 < wires) {
                (dot([x, level(wire)], 5.0, colour))
                @if !is_positive { (dot([x, level(wire)], 3.0, "#fff")) }
            }
            @for y in self.targets.iter().filter(|&&wire| wire < wires).map(|&wire| level(wire)) {
                @if self.name == "x" && !self.controls.is_empty() {
                    (dot([x, y], 10.0, colour))
                    path d={ "M" (x - 6.0) " " (y) "h12m-6-6v12" } stroke="#fff" stroke-width="1.5" {}
                } @else {
                    rect x=(x - width / 2.0) y=(y - 15.0) width=(width) height="30" rx="4" fill="#2a68a6" {}
                    g fill="#fff" {
                        (label([x, if self.detail.is_empty() { y } else { y - 6.0 }], "middle", &self.name))
                        g font-size="10" { (label([x, y + 7.0], "middle", &self.detail)) }
                    }
                }
            }
        }
    }
}

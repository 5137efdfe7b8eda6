//! Plans that no experiment file has made. One binary links once.

mod engine_options;
mod mitigation;
mod npy;
mod wire;

use shotbook_plan::{Limits, Plan, Program};

fn bell() -> Plan {
    let text = "include \"stdgates.inc\"; qubit[2] q; h q[0]; cx q[0], q[1];";
    Plan::new(Program::parse(text).unwrap(), 100).settle(&Limits::none()).unwrap()
}

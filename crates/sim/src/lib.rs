//! The simulation engines and noise models of Shotbook.

//! The only writer of a Shotbook data folder.

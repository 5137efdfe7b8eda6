//! Reads experiment files into self-contained plans.

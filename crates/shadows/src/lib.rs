//! Pauli strings, shot blocks, estimators and intervals for classical shadows.

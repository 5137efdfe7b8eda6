// @name ansatz
// @version 1.0.0
// @changes Two qubits, entangled by one angle.
OPENQASM 3.0;
include "stdgates.inc";
input float theta;
qubit[2] q;
ry(theta) q[0];
cx q[0], q[1];

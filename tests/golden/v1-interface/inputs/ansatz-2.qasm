// @name ansatz
// @version 2.0.0
// @changes Turns the second qubit.
OPENQASM 3.0;
include "stdgates.inc";
input float theta;
qubit[2] q;
ry(theta) q[0];
cx q[0], q[1];
h q[1];

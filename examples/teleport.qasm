// Teleports ry(theta)|0> from qubit 0 to qubit 2, so that <Z2> = cos(theta) and <X2> = sin(theta).
OPENQASM 3.0;
include "stdgates.inc";

input float theta;
qubit[3] q;
bit[2] message;
bit[1] result;

ry(theta) q[0];
h q[1];
cx q[1], q[2];

cx q[0], q[1];
h q[0];
message = measure q[0:1];
if (message[1]) x q[2];
if (message[0]) z q[2];

result[0] = measure q[2];

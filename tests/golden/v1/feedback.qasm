OPENQASM 3.0;
include "stdgates.inc";
qubit[2] q;
bit[2] c;
bit[1] d;
ry(1.1) q[0];
c[1] = measure q[0];
if (c == 2) { ctrl @ sx q[0], q[1]; } else { reset q[1]; }
d[0] = measure q[1];

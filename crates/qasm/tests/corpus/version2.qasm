// What exporters write in OpenQASM 2.
OPENQASM 2.0;
include "qelib1.inc";
opaque delay(length) a;
gate rzz(theta) a, b { cx a, b; u1(theta) b; cx a, b; }
gate twist(alpha, beta) a, b {
  U(alpha / 2, -beta, 2 ^ -1) a;
  barrier a, b;
  CX a, b;
  rzz(sin(alpha) * ln(2)) b, a;
}
qreg input[3];
qreg s[3];
creg c[3];
creg x[70];
h input;
cx input, s;
twist(1 / 2, pi) input[0], s;
delay(160.0) s[1];
rccx input[0], input[1], s[2];
measure input -> c;
measure s[0] -> x[69];
if (c == 5) cu3(.1, 2., 3e-1) s[0], s[1];
if (x == 590295810358705651712) reset s;
if (c == 9) measure s[1] -> c[0];

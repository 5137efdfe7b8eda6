// Six spins that start pointing up evolve under H = -sum Z Z - h sum X for a time t, in six steps.
OPENQASM 3.0;
include "stdgates.inc";
input float h_field;
input float time;
qubit[6] q;
for int step in [1:6] {
  for int k in [0:5] { rx(-2 * h_field * time / 6) q[k]; }
  for int k in [0:4] {
    cx q[k], q[k + 1];
    rz(-2 * time / 6) q[k + 1];
    cx q[k], q[k + 1];
  }
}

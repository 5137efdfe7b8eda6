OPENQASM 3;
include "stdgates.inc";
const int n = 4;
const array[float, 2, 2] table = {{0.5, 1e-7}, {-τ, 3.0e20}};
qubit[n] q;
qubit spare;
let ends = q[{0, -1}] ++ spare;
gate mix(θ) a, b {
  gphase(θ);
  for int i in [1:2] { rx(θ * i) a; }
  ecr a, b;
}
ctrl @ negctrl @ inv @ mix(table[0, 0]) q[0], q[1], q[2], q[3];
pow(0.5) @ mix(table[0][1]) ends[1], spare;
pow(-3) @ iswap q[0:1], q[2:3];
negctrl(2) @ U(π / 3, table[1, 0], 0) q[0], q[1], spare;
ms(0.1, 0.2, table[1, 1]) q[0], q[1];
/* Timing is kept, but not scheduled. */
duration wait = 1.5us + 2 * 10ns;
box [4ms] {
  delay[wait / 2] q[::2];
  barrier;
}
#pragma anything at all
@note on the next statement
measure spare;

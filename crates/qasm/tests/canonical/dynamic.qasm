OPENQASM 3.0;
include "stdgates.inc";
qubit[5] q;
bit[3] c;
@shotbook runtime
uint[8] count;
@shotbook runtime
bool done;
negctrl @ ctrl @ cswap q[4], q[3], q[2], q[1], q[0];
barrier q[0], q[2];
delay[1.5us] q[1];
while (!done) {
  reset q[0];
  c[0] = measure q[0];
  done = measure q[1];
  count = (count + 1) & (uint[8](1) << c);
  if (c[0] ^ c[1] ^ (~count)[c]) {
    break;
  } else {
    continue;
  }
}
switch (c) {
  case 0, 5 {
    measure q[2];
  }
  default {
    c[2] = uint[8](c) >= count;
  }
}

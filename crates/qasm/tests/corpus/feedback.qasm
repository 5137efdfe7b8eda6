OPENQASM 3.1;
qubit[4] q;
bit[2] syndrome;
bit flag;
bit[4] result = "0000";
def parity(bit[2] bits) -> bit { return bits[0] ^ bits[1]; }
def first_one(qubit[3] data) -> int[4] {
  for uint i in [0:2] {
    bit outcome = measure data[i];
    if (outcome) return i;
  }
  return -1;
}
int tries = 0;
while (true) {
  h q[0];
  flag = measure q[0];
  tries += 1;
  if (flag == 1) break;
  else continue;
}
syndrome = measure q[1:2];
x q[syndrome];
angle[3] phase = angle[3](syndrome ++ flag);
phase <<= 1;
p(phase) q[3];
if (parity(syndrome) && !(tries > 3)) z q[3];
else if (~syndrome <= uint[2](flag)) y q[3];
switch (first_one(q[0:2]) / 2) {
  case -1, 0 { result[0:1] = rotl(syndrome, 1); }
  default { result[3] = popcount(syndrome) == 2; }
}

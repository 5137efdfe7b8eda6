OPENQASM 3.0;
include "stdgates.inc";
gate ccz q0, q1, q2 {
  h q2;
  ccx q0, q1, q2;
  h q2;
}
gate cphaseshift00(p0) q0, q1 {
  x q0;
  x q1;
  cp(p0) q0, q1;
  x q0;
  x q1;
}
gate cs q0, q1 {
  cp(pi / 2) q0, q1;
}
gate csdg q0, q1 {
  cp(-pi / 2) q0, q1;
}
gate csx q0, q1 {
  h q1;
  cp(pi / 2) q0, q1;
  h q1;
}
gate csxdg q0, q1 {
  h q1;
  cp(-pi / 2) q0, q1;
  h q1;
}
gate dcx q0, q1 {
  cx q0, q1;
  cx q1, q0;
}
gate ecr q0, q1 {
  h q1;
  cx q0, q1;
  rz(pi / 2) q1;
  cx q0, q1;
  h q1;
  x q0;
}
gate iswap q0, q1 {
  s q0;
  s q1;
  cz q0, q1;
  swap q0, q1;
}
gate ms(p0, p1, p2) q0, q1 {
  rz(-p0) q0;
  rz(-p1) q1;
  cx q0, q1;
  rx(p2) q0;
  cx q0, q1;
  rz(p0) q0;
  rz(p1) q1;
}
gate pswap(p0) q0, q1 {
  cx q0, q1;
  p(p0) q1;
  cx q1, q0;
  cx q0, q1;
}
gate r(p0, p1) q0 {
  rz(-p1) q0;
  rx(p0) q0;
  rz(p1) q0;
}
gate rxx(p0) q0, q1 {
  cx q0, q1;
  rx(p0) q0;
  cx q0, q1;
}
gate ryy(p0) q0, q1 {
  cy q0, q1;
  ry(p0) q0;
  cy q0, q1;
}
gate rzx(p0) q0, q1 {
  cz q0, q1;
  rx(p0) q1;
  cz q0, q1;
}
gate rzz(p0) q0, q1 {
  cx q0, q1;
  rz(p0) q1;
  cx q0, q1;
}
gate sxdg q0 {
  h q0;
  sdg q0;
  h q0;
}
gate u(p0, p1, p2) q0 {
  p(p2) q0;
  ry(p0) q0;
  p(p1) q0;
}
gate xx_minus_yy(p0, p1) q0, q1 {
  cx q1, q0;
  x q0;
  rz(-p1) q1;
  crx(p0) q0, q1;
  rz(p1) q1;
  x q0;
  cx q1, q0;
}
gate xx_plus_yy(p0, p1) q0, q1 {
  cx q1, q0;
  rz(-p1) q1;
  crx(p0) q0, q1;
  rz(p1) q1;
  cx q1, q0;
}
qubit[4] q;
ccx q[2], q[0], q[1];
ccz q[2], q[0], q[1];
ch q[2], q[0];
cp(0.1) q[2], q[0];
cphaseshift00(0.1) q[2], q[0];
crx(0.1) q[2], q[0];
cry(0.1) q[2], q[0];
crz(0.1) q[2], q[0];
cs q[2], q[0];
csdg q[2], q[0];
cswap q[2], q[0], q[1];
csx q[2], q[0];
csxdg q[2], q[0];
cu(0.1, -2, 1e-7, 3e20) q[2], q[0];
cx q[2], q[0];
cy q[2], q[0];
cz q[2], q[0];
dcx q[2], q[0];
ecr q[2], q[0];
h q[2];
id q[2];
iswap q[2], q[0];
ms(0.1, -2, 1e-7) q[2], q[0];
p(0.1) q[2];
pswap(0.1) q[2], q[0];
r(0.1, -2) q[2];
rx(0.1) q[2];
rxx(0.1) q[2], q[0];
ry(0.1) q[2];
ryy(0.1) q[2], q[0];
rz(0.1) q[2];
rzx(0.1) q[2], q[0];
rzz(0.1) q[2], q[0];
s q[2];
sdg q[2];
swap q[2], q[0];
sx q[2];
sxdg q[2];
t q[2];
tdg q[2];
u(0.1, -2, 1e-7) q[2];
x q[2];
xx_minus_yy(0.1, -2) q[2], q[0];
xx_plus_yy(0.1, -2) q[2], q[0];
y q[2];
z q[2];

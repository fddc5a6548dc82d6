// Bernstein-Vazirani: one query to the oracle x -> s.x reveals the secret s = 1011, c[0] first.
OPENQASM 2.0;
include "qelib1.inc";

qreg q[4];
qreg target[1];
creg c[4];
creg coin[1];

h q;
x target;
h target;

// The oracle: one CNOT for each 1 in the secret.
cx q[0], target[0];
cx q[2], target[0];
cx q[3], target[0];

h q;
measure q -> c;

// The target is still |->, so this bit is random. It is what calls for lattice surgery: without it,
// or measured in X, every output is a parity of single-patch readouts and no patches need merge.
measure target -> coin;

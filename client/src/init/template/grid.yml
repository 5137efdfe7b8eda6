name: grid
version: 1.0.0
changes: Five angles over half a turn.
grid:
  theta: {from: 0, to: pi, count: 5}

name: grid
version: 1.1.0
theta: [0.5, 1.5, 2.5]

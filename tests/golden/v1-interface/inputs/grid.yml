name: grid
version: 1.0.0
theta: [0.5, 1.5]

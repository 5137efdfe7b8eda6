//! Gates, circuits and the built-in circuit families of Shotbook.

//! The message bus that Shotbook's services talk over.

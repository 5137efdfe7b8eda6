//! Subjects and messages: the contract between Shotbook's services.

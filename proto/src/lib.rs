//! Subjects and messages: the contract between Shotbook's services.
//!
//! A module holds what one service is asked. `README.md`, beside this crate's sources, describes
//! the same contract for programs in other languages.

pub mod calibrator;
pub mod cluster;
pub mod estimator;
pub mod events;
pub mod planner;
pub mod registry;
pub mod simulator;

/// Binds requests to their subjects and replies.
macro_rules! calls {
    ($service:literal: $($request:ty => $reply:ty, $subject:literal;)*) => {$(
        impl shotbook_bus::Call for $request {
            const SUBJECT: &'static str = concat!("shotbook.", $service, ".", $subject);
            const SERVICE: &'static str = $service;
            type Reply = $reply;
        }
    )*};
}
use calls;

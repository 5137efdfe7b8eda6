//! Subjects and messages: the contract between Shotbook's services.
//!
//! A module holds what one service is asked. `README.md`, beside this crate's sources, describes
//! the same contract for programs in other languages.

pub mod access;
pub mod approver;
pub mod audit;
pub mod calibrator;
pub mod catalogue;
pub mod cluster;
pub mod dispatcher;
pub mod estimator;
pub mod events;
pub mod gate;
pub mod labs;
pub mod memory;
pub mod planner;
pub mod registry;
pub mod releases;
pub mod search;
pub mod simulator;
pub mod studies;
pub mod transfer;

use schemars::Schema;

/// What travels on the subject of one call.
#[non_exhaustive]
pub struct CallSchemas {
    /// Where the request goes.
    pub subject: &'static str,
    /// What is asked.
    pub request: Schema,
    /// What is answered, unless there is a fault.
    pub reply: Schema,
}

/// Binds requests to their subjects and replies, and lists them for `schemas/`.
macro_rules! calls {
    ($service:literal: $($request:ty => $reply:ty, $subject:literal;)*) => {
        $(impl shotbook_bus::Call for $request {
            const SUBJECT: &'static str = concat!("shotbook.", $service, ".", $subject);
            const SERVICE: &'static str = $service;
            type Reply = $reply;
            shotbook_bus::codec!(CallCodec);
        })*

        /// Every call that this service answers.
        // Only a program that writes schemas calls it, so only that one compiles it.
        #[inline]
        pub fn calls(types: &mut schemars::SchemaGenerator) -> Vec<$crate::CallSchemas> {
            vec![$($crate::CallSchemas {
                subject: <$request as shotbook_bus::Call>::SUBJECT,
                request: types.subschema_for::<$request>(),
                reply: types.subschema_for::<$reply>(),
            }),*]
        }
    };
}
use calls;

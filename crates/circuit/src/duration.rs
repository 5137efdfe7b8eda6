//! The length of a delay.

use std::fmt;

use crate::CircuitError;

/// A finite time that is not negative, in the unit in which it was written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Duration {
    value: f64,
    unit: TimeUnit,
}

/// A unit of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TimeUnit {
    /// The sample period of a device, which only that device knows in seconds.
    Dt,
    /// `ns`.
    Nanoseconds,
    /// `us`.
    Microseconds,
    /// `ms`.
    Milliseconds,
    /// `s`.
    Seconds,
}

impl Duration {
    /// Refuses a value that is negative, infinite or not a number.
    pub fn new(value: f64, unit: TimeUnit) -> Result<Self, CircuitError> {
        if !(value.is_finite() && value >= 0.0) {
            return Err(CircuitError::Duration);
        }
        // Turns -0 into 0: equal circuits must print, and so hash, alike.
        Ok(Self { value: value + 0.0, unit })
    }

    /// How many of [`Self::unit`] it lasts.
    pub fn value(self) -> f64 {
        self.value
    }

    /// The unit of [`Self::value`].
    pub fn unit(self) -> TimeUnit {
        self.unit
    }

    /// The time in seconds, or `None` if it is in `dt`.
    pub fn seconds(self) -> Option<f64> {
        let per_second = match self.unit {
            TimeUnit::Dt => return None,
            TimeUnit::Nanoseconds => 1e9,
            TimeUnit::Microseconds => 1e6,
            TimeUnit::Milliseconds => 1e3,
            TimeUnit::Seconds => 1.0,
        };
        Some(self.value / per_second)
    }
}

impl TimeUnit {
    /// How OpenQASM 3 writes it.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Dt => "dt",
            Self::Nanoseconds => "ns",
            Self::Microseconds => "us",
            Self::Milliseconds => "ms",
            Self::Seconds => "s",
        }
    }
}

impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.value, self.unit.symbol())
    }
}

//! The standard headers. Every gate we know is available without them, so all that including one
//! does is to reserve its names.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Header {
    Qelib,
    Stdgates,
    /// What pytket includes for Quantinuum's machines.
    Hqslib,
}

impl Header {
    pub(crate) fn from_path(path: &str) -> Option<Self> {
        match path.to_ascii_lowercase().as_str() {
            "qelib1.inc" => Some(Self::Qelib),
            "stdgates.inc" => Some(Self::Stdgates),
            "hqslib1.inc" | "hqslib1_dev.inc" => Some(Self::Hqslib),
            _ => None,
        }
    }

    pub(crate) fn file_name(self) -> &'static str {
        match self {
            Self::Qelib => "qelib1.inc",
            Self::Stdgates => "stdgates.inc",
            Self::Hqslib => "hqslib1.inc",
        }
    }

    /// Whether a file that includes this header may not define `name`. For `qelib1.inc` these are
    /// the gates that every copy of it has: files written for a shorter copy define the others.
    pub(crate) fn reserves(self, name: &str) -> bool {
        let everywhere = matches!(
            name,
            "id" | "x"
                | "y"
                | "z"
                | "h"
                | "s"
                | "sdg"
                | "t"
                | "tdg"
                | "rx"
                | "ry"
                | "rz"
                | "u1"
                | "u2"
                | "u3"
                | "cx"
                | "cy"
                | "cz"
                | "ch"
                | "crz"
                | "ccx"
                | "CX"
        );
        everywhere
            || match self {
                Self::Qelib | Self::Hqslib => matches!(name, "cu1" | "cu3"),
                Self::Stdgates => matches!(
                    name,
                    "p" | "phase"
                        | "sx"
                        | "cp"
                        | "cphase"
                        | "crx"
                        | "cry"
                        | "cu"
                        | "swap"
                        | "cswap"
                ),
            }
    }
}

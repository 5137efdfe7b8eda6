//! How much text is read. Each bound is checked before the work that it guards.

/// Bytes in any one file that a user names, other than a circuit or an initial state.
pub const MAX_FILE_BYTES: u64 = 16 << 20;

/// Lists and mappings inside one another, counted through aliases.
pub(crate) const MAX_NESTING: usize = 32;

/// Values in a YAML or JSON file once its aliases are written out. Long text counts once more for
/// every 64 bytes.
pub const MAX_VALUES: usize = 2_000_000;

/// Characters in a name, a phase or a tag.
pub const MAX_LABEL_CHARS: usize = 200;

//! The rule names of the upgrade's own findings.

/// The rule name of a place that is marked for a person to decide.
pub(crate) const UPGRADE_TODO: &str = "upgrade-todo";

/// The rule name of a file or a module that was left as it is.
pub(crate) const NOT_UPGRADED: &str = "not-upgraded";

//! The lint rules, their settings and suppression, and the loop that applies their fixes.

mod context;
mod copies;
mod edits;
mod effects;
mod fix;
mod indexing;
mod inspection;
mod json_template;
mod lint;
mod logic;
mod module_source;
mod null_checks;
mod options;
mod policy;
mod registry;
mod releases;
mod review;
mod rules;
mod selection;
mod settings;
mod suppression;
mod type_inference;
mod wording;

pub use copies::AcceptedCopies;
pub use edits::add_argument;
pub use fix::{Change, Fixed, count_fixable, fix, fix_where};
pub use lint::{lint, lint_tree};
pub use policy::Policy;
pub use registry::{RULES, Rule};
pub use releases::required_version;
pub use selection::presets::{PRESETS, Preset};
pub use selection::{Selection, SelectionError};
pub use settings::policies::{PolicyChoices, is_free_name};
pub use settings::{Choices, Remarks, SETTINGS_FILES, Settings};

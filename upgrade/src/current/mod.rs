//! The steps from Terraform 0.12 to the current release. Each gives edits for one module.

mod defaults;
mod edits;
mod expressions;
mod null_resource;
mod provider_sources;
mod providers;
mod removed;
mod required_version;
mod sensitive;
mod settings;
mod source_choice;
mod template_file;
mod templates;
mod values;

pub(crate) use defaults::replace_defaults;
pub(crate) use edits::Edits;
pub(crate) use null_resource::to_terraform_data;
pub(crate) use provider_sources::known_source;
pub(crate) use providers::declare_providers;
pub(crate) use removed::replace_removed;
pub(crate) use required_version::{check_callees, require_version};
pub(crate) use sensitive::declare_sensitive;
pub(crate) use settings::update_settings;
pub(crate) use template_file::to_templatefile;
pub(crate) use templates::check_templates;
pub(crate) use values::{NEW_CONVERSIONS, Samples, keep_values};

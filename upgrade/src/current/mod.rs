//! The steps from Terraform 0.12 to the current release. Each gives edits for one module.

pub(crate) mod defaults;
pub(crate) mod edits;
pub(crate) mod expressions;
pub(crate) mod null_resource;
pub(crate) mod providers;
pub(crate) mod removed;
pub(crate) mod required_version;
pub(crate) mod sensitive;
pub(crate) mod settings;
mod source_choice;
pub(crate) mod template_file;
pub(crate) mod templates;
pub(crate) mod values;

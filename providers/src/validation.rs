//! A provider's own checks of a block, which go beyond its schema.

use tfhint_values::Value;

use crate::schema::Section;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// An attribute, a nested block, or a key of a map.
    Name(String),
    Index(usize),
}

/// Something that a provider objects to, in its own words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Complaint {
    pub is_error: bool,
    pub summary: String,
    pub detail: String,
    /// From the block to the part meant. Empty for the block as a whole.
    pub path: Vec<Step>,
}

pub trait Validator: Send + Sync {
    /// `config` has the type of the block's schema. The error says why the provider gave no answer.
    fn validate(
        &self,
        section: Section,
        type_name: &str,
        config: &Value,
    ) -> Result<Vec<Complaint>, String>;
}

//! What earlier releases had, and today's refuse.

pub mod experiments;
pub mod removed_functions;

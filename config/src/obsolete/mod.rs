//! Features of earlier releases that current releases refuse.

pub mod experiments;
pub mod removed_functions;

//! Takes modules across major versions of a provider: by its recipes, and then by its schemas.

mod constraints;
mod conversions;
pub(crate) mod deprecations;
mod doubts;
mod files;
mod items;
mod layers;
mod operations;
pub(crate) mod recipe;
mod references;
mod sites;
mod standing;
mod start;
pub(crate) mod steps;
pub(crate) mod target;
mod text;

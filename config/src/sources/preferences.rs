//! The user's settings for how folders are read.

use std::path::Path;

use super::Sources;
use super::remote::{ComputedSources, ModulePlaces};
use crate::language::dialect::Dialect;

/// All paths are absolute.
pub trait Preferences: Sync {
    /// `None` leaves it to the folder's files.
    fn dialect(&self, folder: &Path) -> Option<Dialect>;

    /// Whether a file or folder is to be neither reported on nor changed.
    fn excludes(&self, _path: &Path, _is_folder: bool) -> bool {
        false
    }

    /// For one configuration, the folder of its tests, relative to it. `None` leaves all tests out.
    fn tests_folder(&self) -> Option<&str> {
        None
    }

    fn module_places(&self) -> ModulePlaces {
        ModulePlaces::default()
    }

    /// Evaluates the module sources that are not plain strings, which this crate cannot do.
    fn computed_sources(&self, _: &Sources<'_>) -> ComputedSources {
        ComputedSources::new()
    }
}

impl Preferences for Option<Dialect> {
    fn dialect(&self, _: &Path) -> Option<Dialect> {
        *self
    }
}

impl<P: Preferences + ?Sized> Preferences for &P {
    fn dialect(&self, folder: &Path) -> Option<Dialect> {
        P::dialect(self, folder)
    }

    fn excludes(&self, path: &Path, is_folder: bool) -> bool {
        P::excludes(self, path, is_folder)
    }

    fn tests_folder(&self) -> Option<&str> {
        P::tests_folder(self)
    }

    fn module_places(&self) -> ModulePlaces {
        P::module_places(self)
    }

    fn computed_sources(&self, sources: &Sources<'_>) -> ComputedSources {
        P::computed_sources(self, sources)
    }
}

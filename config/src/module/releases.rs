//! The releases of Terraform and OpenTofu that a module allows.

use tfhint_providers::{Constraints, Version};
use tfhint_syntax::{Attribute, Expr, File};

use super::Module;
use crate::language::dialect::Dialect;
use crate::language::releases::{Feature, Release};
use crate::sources::kind::FileKind;

/// A module's version constraints, for each product that may run it.
pub struct Releases(Vec<(Dialect, Constraints)>);

impl Releases {
    fn of(module: &Module<'_>) -> Self {
        let products = [Dialect::Terraform, Dialect::Tofu].into_iter();
        let all_of = |product| {
            let mut all = Constraints::default();
            for written in module.version_constraints(product) {
                let parsed = written.as_string().and_then(|t| Constraints::parse_core(t).ok());
                all.require(&parsed.unwrap_or_default());
            }
            (product, all)
        };
        Self(products.filter(|&product| module.dialect().accepts(product)).map(all_of).collect())
    }

    /// Whether some allowed release has the feature.
    pub fn may_have(&self, feature: Feature<'_>) -> bool {
        self.0.iter().any(|(product, constraints)| {
            feature.first_release(*product).is_some_and(|first| allows_from(constraints, first))
        })
    }

    /// Whether the module asks for a release that has the feature.
    pub fn requires(&self, feature: Feature<'_>) -> bool {
        self.0.iter().any(|(product, constraints)| {
            let oldest = constraints.lower_bound().map(Release::of);
            feature.first_release(*product).zip(oldest).is_some_and(|(first, own)| first <= own)
        })
    }

    /// The product, if the module is for only one, and its constraints allow a 1.x release but not
    /// the newest that tfhint knows.
    pub fn capped_product(&self) -> Option<Dialect> {
        let [(product, constraints)] = &self.0[..] else { return None };
        let is_capped = !allows_from(constraints, Release::newest_known(*product))
            && allows_from(constraints, Release(1, 0, 0));
        is_capped.then_some(*product)
    }

    /// The product and the oldest allowed release, if that is newer than any that tfhint knows.
    pub(crate) fn unknown_release(&self) -> Option<(Dialect, Release)> {
        self.0.iter().find_map(|(product, constraints)| {
            let oldest = Release::of(constraints.lower_bound()?);
            let known = Release::newest_known(*product);
            ((oldest.0, oldest.1) > (known.0, known.1)).then_some((*product, oldest))
        })
    }
}

/// Whether `first` or any later release meets the constraints.
fn allows_from(constraints: &Constraints, first: Release) -> bool {
    let start = constraints.lower_bound().map_or(first, |bound| first.max(Release::of(bound)));
    // Try several patch releases, because `>` and `!=` may rule out the first few.
    let Release(major, minor, patch) = start;
    (0..8).any(|step| constraints.allows(&Version::new(major, minor, patch.saturating_add(step))))
}

impl<'a> Module<'a> {
    pub fn releases(&self) -> &Releases {
        self.releases.get_or_init(|| Releases::of(self))
    }

    /// The constraints that `product` checks its own version against.
    pub fn version_constraints(&self, product: Dialect) -> Vec<Expr<'a>> {
        let mut written: Vec<_> = self
            .all("terraform")
            .filter_map(|settings| settings.content.value("required_version"))
            .collect();
        if product == Dialect::Tofu {
            written.retain(|constraint| self.is_tofu_file(constraint.file()));
            let blocks = self.all("language").flat_map(|l| l.content.blocks_of("compatible_with"));
            written.extend(
                blocks.filter_map(|block| block.body().attribute("opentofu")).map(Attribute::value),
            );
        } else if let Some(last) =
            written.last().map(|last| last.file()).filter(|file| self.is_override_file(file))
        {
            written.retain(|constraint| constraint.file().path() == last.path());
        }
        written
    }

    pub fn is_override_file(&self, file: &File) -> bool {
        matches!(self.kind_of(file), Some(FileKind::Configuration { is_override: true, .. }))
    }

    pub(crate) fn is_tofu_file(&self, file: &File) -> bool {
        matches!(self.kind_of(file), Some(FileKind::Configuration { is_tofu: true, .. }))
    }

    fn kind_of(&self, file: &File) -> Option<FileKind> {
        let source = self.folder.files.iter().find(|source| std::ptr::eq(&*source.file, file));
        source.map(|source| source.kind)
    }
}

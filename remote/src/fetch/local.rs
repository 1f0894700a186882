//! Packages that are already on this machine, and how far each is trusted.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use tfhint_providers::{
    CacheKey, Need, ProviderAddress, Version, enclosing_projects, is_repository, names_in,
};

use super::config::Source;
use super::error::FetchError;
use super::{Candidate, Fetcher, platform};

const OWN_MIRROR: &str = "terraform.d/plugins";

impl Fetcher<'_> {
    /// The packages on this machine that meet a need, best first. Never empty.
    pub fn candidates(&self, need: &Need) -> Result<Vec<Candidate>, FetchError> {
        if let Some(failure) = FetchError::of_lock_file(need) {
            return Err(failure);
        }
        let (need, own) = (&self.as_installed(need), platform());
        let (mut candidates, mut newest, mut for_other_platform) = (Vec::new(), None, None);
        for (root, project) in self.local_roots(need) {
            for LocalPackage { version, platform: made_for, path } in
                packages_in(&root, &need.address)
            {
                if !need.accepts(&version) {
                    newest = newest.max(Some(version));
                } else if !can_run(&own, &made_for) {
                    for_other_platform = for_other_platform.max(Some(version));
                } else {
                    let key = CacheKey {
                        address: need.address.clone(),
                        version,
                        project: project.clone(),
                    };
                    candidates.push((made_for != own, Candidate { key, path }));
                }
            }
        }
        candidates
            .sort_by_key(|(is_foreign, found)| (Reverse(found.key.version.clone()), *is_foreign));
        let candidates: Vec<_> = candidates.into_iter().map(|(_, found)| found).collect();
        match (for_other_platform, newest) {
            _ if !candidates.is_empty() => Ok(candidates),
            (Some(version), _) => Err(FetchError::UnsupportedPlatform { version }),
            (None, Some(newest)) => Err(FetchError::NoMatchingVersion { newest }),
            (None, None) => Err(FetchError::NotLocal),
        }
    }

    /// Whether the module's own implied mirror has the provider, so that `init` asks no registry.
    pub(super) fn is_vendored(&self, need: &Need) -> bool {
        !self.config_for(need).has_explicit_sources()
            && !packages_in(&need.folder.join(OWN_MIRROR), &need.address).is_empty()
    }

    /// The folders that may hold packages, each with the project that its schemas are confined to.
    fn local_roots(&self, need: &Need) -> Vec<(PathBuf, Option<PathBuf>)> {
        let config = self.config_for(need);
        let data_folder = self.environment.path("TF_DATA_DIR").unwrap_or(".terraform".into());
        // Terraform 0.13 installed into `plugins`.
        let mut in_module = vec![data_folder.join("providers"), data_folder.join("plugins")];
        if !config.has_explicit_sources() {
            in_module.push(OWN_MIRROR.into());
        }
        let project = self.project_of(&need.folder);
        // Even a linked package is restricted to the project: the link may lead to a genuine
        // package of another provider or version.
        let confined = |below| (need.folder.join(below), Some(project.to_owned()));
        let mut roots: Vec<_> = in_module.iter().map(confined).collect();
        let sources = config.sources(&need.address).into_iter();
        let mirrors = sources.filter_map(|source| {
            if let Source::Folder(folder) = source { Some(folder) } else { None }
        });
        for root in config.plugin_cache.iter().chain(mirrors) {
            roots.push((root.clone(), self.is_in_checkout(root).then(|| project.to_owned())));
        }
        roots
    }

    /// The tree that holds a module, or the module's repository where the tree holds several.
    fn project_of<'p>(&self, module: &'p Path) -> &'p Path {
        let is_tree = |folder: &Path| self.trees.iter().any(|tree| tree == folder);
        let enclosing: Vec<_> = enclosing_projects(module).collect();
        let top =
            enclosing.last().filter(|_| self.trees.iter().any(|tree| module.starts_with(tree)));
        enclosing.iter().rfind(|folder| is_tree(folder)).or(top).copied().unwrap_or(module)
    }

    /// Whether `root` lies in a checkout. The user's own configuration may name a folder whose
    /// content the checkout's author controls.
    fn is_in_checkout(&self, root: &Path) -> bool {
        let root = std::path::absolute(root).unwrap_or(root.into());
        // Where a link lies counts too, since one in the checkout can lead out of it.
        let links = root.ancestors().filter(|folder| folder.is_symlink()).filter_map(Path::parent);
        let places: Vec<_> =
            links.chain([&*root]).filter_map(|place| dunce::canonicalize(place).ok()).collect();
        self.trees.iter().any(|tree| {
            let checkout = tree.ancestors().find(|folder| is_repository(folder)).unwrap_or(tree);
            places.iter().any(|place| place.starts_with(checkout))
        })
    }
}

/// Apple Silicon runs Intel programs through Rosetta, and old providers have no other build.
fn can_run(machine: &str, made_for: &str) -> bool {
    machine == made_for || (machine, made_for) == ("darwin_arm64", "darwin_amd64")
}

struct LocalPackage {
    version: Version,
    platform: String,
    /// An archive or a folder.
    path: PathBuf,
}

/// The packages of a provider in a mirror, a plugin cache or `.terraform/providers`:
/// below its address, `VERSION/PLATFORM/` or `terraform-provider-TYPE_VERSION_PLATFORM.zip`.
fn packages_in(root: &Path, address: &ProviderAddress) -> Vec<LocalPackage> {
    let folder = root.join(format!("{address:#}"));
    let prefix = format!("terraform-provider-{}_", address.type_name());
    let mut packages = Vec::new();
    for name in names_in(&folder) {
        let path = folder.join(&name);
        let packed =
            name.strip_prefix(&prefix).and_then(|rest| rest.strip_suffix(".zip")?.split_once('_'));
        if let Some((version, platform)) = packed {
            let version = version.parse().ok().filter(|_| path.is_file());
            packages.extend(version.map(|version| LocalPackage {
                version,
                platform: platform.into(),
                path,
            }));
        } else if let Ok(version) = name.parse::<Version>() {
            let unpacked = |platform| LocalPackage {
                version: version.clone(),
                path: path.join(&platform),
                platform,
            };
            packages.extend(names_in(&path).map(unpacked).filter(|package| package.path.is_dir()));
        }
    }
    packages
}

#[test]
fn only_apple_silicon_runs_another_platform() {
    assert!(can_run("darwin_arm64", "darwin_amd64") && can_run("linux_arm64", "linux_arm64"));
    assert!(!can_run("darwin_amd64", "darwin_arm64") && !can_run("linux_arm64", "linux_amd64"));
}

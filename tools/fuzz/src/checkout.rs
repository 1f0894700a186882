//! Inputs of several files, in a real folder.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use tfhint_analyzer::plan::Inputs;
use tfhint_analyzer::{Options, read_units};
use tfhint_config::{Disk, Extent, Sources};
use tfhint_rules::{Choices, Settings, lint};

/// A Git repository that is removed when this is dropped.
pub struct Checkout(TempDir);

impl Default for Checkout {
    fn default() -> Self {
        let checkout = Self(TempDir::new().expect("a temporary folder"));
        fs::create_dir(checkout.top().join(".git")).expect("the folder is writable");
        checkout
    }
}

impl Checkout {
    pub fn top(&self) -> PathBuf {
        self.0.path().canonicalize().expect("the folder exists")
    }

    /// Writes `bytes` to the file `first`. As in the fixtures, a line such as `# a/b.hcl` starts
    /// another file.
    pub fn write(&self, first: &str, bytes: &[u8]) -> &Self {
        let mut files = vec![(first, Vec::new())];
        for line in bytes.split_inclusive(|byte| *byte == b'\n') {
            match (file_name(line), files.last_mut()) {
                (None, Some((_, content))) => content.extend(line),
                (name, _) => files.extend(name.map(|name| (name, Vec::new()))),
            }
        }
        for (name, content) in files.iter().filter(|(_, content)| !content.is_empty()) {
            let path = self.top().join(name);
            // This fails where one name is both a file and a folder.
            _ = fs::create_dir_all(path.parent().unwrap_or(&path));
            _ = fs::write(path, content);
        }
        self
    }

    /// Runs `check` on what the command line would load, unless the settings have a mistake.
    pub fn load(&self, check: impl FnOnce(&Sources<'_>, &Settings<'_>) + Send) {
        crate::POOL.install(|| {
            let settings = Settings::new(&Disk, Choices::default());
            let mut sources = Sources::load(&Disk, &[self.top()], Extent::Tree, &settings)
                .expect("the folder is read");
            read_units(&mut sources, &settings);
            if settings.remarks(&sources).iter().all(|remarks| remarks.mistakes.is_empty()) {
                check(&sources, &settings);
            }
        });
    }

    /// As `lint --deep`. Nothing panics, and each finding lies inside its file.
    pub fn lint(&self, options: Options) {
        let options = Options { plan: Some(Inputs::default()), ..options };
        self.load(|sources, settings| {
            let report = lint(sources, &options, settings);
            assert_eq!(report.failures, []);
            for at in report.diagnostics.iter().map(|finding| &finding.location) {
                if let Some(file) = report.file(sources, &at.path) {
                    assert!(report.secrets.masked_text(file).get(at.span.range()).is_some());
                }
            }
        });
    }
}

/// Only a name that stays inside the checkout.
fn file_name(line: &[u8]) -> Option<&str> {
    let name = str::from_utf8(line).ok()?.trim_end().strip_prefix("# ")?;
    let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || "./-_".contains(c));
    let is_inside = !name.starts_with('/') && !name.contains("..");
    (is_plain && is_inside && Path::new(name).extension().is_some()).then_some(name)
}

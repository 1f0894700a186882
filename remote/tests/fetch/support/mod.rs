//! A user's machine in a temporary folder: a home, a checkout, a cache, and a registry beside it.

pub(crate) mod provider;
pub(crate) mod server;

use std::collections::BTreeMap;
use std::fs;
use std::io::{Cursor, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use sha2::{Digest, Sha256};
use tfhint_providers::{Cache, Constraints, Environment, Locked, Need, Section};
use tfhint_remote::{Event, FetchError, Fetcher, Started, SyncOutcome, platform};

use provider::Provider;
use server::{CERTIFICATE, Server};

pub(crate) const PROGRAM: &str = "terraform-provider-demo_v1";

pub(crate) struct World {
    pub(crate) root: PathBuf,
    pub(crate) provider: Provider,
    /// The host of the provider `acme/demo`.
    pub(crate) server: Server,
    pub(crate) cache: Cache,
    pub(crate) variables: BTreeMap<String, String>,
    pub(crate) probes: bool,
    pub(crate) refreshes: bool,
    pub(crate) events: Mutex<Vec<String>>,
    _folder: tempfile::TempDir,
}

impl World {
    pub(crate) fn new() -> Self {
        Self::speaking(6)
    }

    pub(crate) fn speaking(protocol: u8) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().canonicalize().unwrap();
        let mut world = Self {
            provider: Provider::start(protocol),
            server: Server::start(),
            cache: Cache::at(&root.join("cache")),
            variables: [("PATH".into(), std::env::var("PATH").unwrap())].into(),
            probes: true,
            refreshes: false,
            events: Mutex::default(),
            root,
            _folder: folder,
        };
        world.write("project/main.tf", "");
        world.write("roots.pem", CERTIFICATE.cert.pem());
        for (name, path) in
            [("HOME", "home"), ("XDG_DATA_DIRS", "share"), ("SSL_CERT_FILE", "roots.pem")]
        {
            world.set(name, world.root.join(path).display());
        }
        world
    }

    pub(crate) fn set(&mut self, name: &str, value: impl ToString) {
        self.variables.insert(name.into(), value.to_string());
    }

    pub(crate) fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        let path = self.root.join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
    }

    /// Writes the CLI configuration, with `ROOT` for the folder of this world.
    pub(crate) fn configure(&self, text: &str) {
        self.write("home/.terraformrc", text.replace("ROOT", self.root.to_str().unwrap()));
    }

    pub(crate) fn source(&self) -> String {
        format!("{}/acme/demo", self.server.host())
    }

    pub(crate) fn script(&self) -> String {
        self.provider.script(&self.root)
    }

    pub(crate) fn archive(&self) -> Vec<u8> {
        zip(&[(PROGRAM, &self.script())])
    }

    pub(crate) fn unpacked_folder(&self, mirror: &str, version: &str) -> String {
        format!("{mirror}/{}/{version}/{}", self.source(), platform())
    }

    pub(crate) fn install(&self, mirror: &str, version: &str) {
        self.write(&format!("{}/{PROGRAM}", self.unpacked_folder(mirror, version)), self.script());
    }

    pub(crate) fn install_packed(&self, mirror: &str, version: &str, archive: &[u8]) {
        let name = format!("terraform-provider-demo_{version}_{}.zip", platform());
        self.write(&format!("{mirror}/{}/{name}", self.source()), archive);
    }

    /// Of the module in `project`.
    pub(crate) fn need(&self, constraints: &str) -> Need {
        Need {
            constraints: Constraints::parse_provider(constraints).unwrap(),
            ..Need::new(self.source().parse().unwrap(), self.root.join("project"))
        }
    }

    pub(crate) fn locked(&self, version: &str, hash: &str) -> Need {
        Need {
            lock: Some(Locked { version: version.parse().unwrap(), hashes: vec![hash.into()] }),
            ..self.need(">= 0")
        }
    }

    fn with_fetcher<T>(&self, needs: &[Need], work: impl FnOnce(&Fetcher<'_>) -> T) -> T {
        let environment: Environment = self.variables.iter().collect();
        let report = |event: Event<'_>| self.events.lock().unwrap().push(format!("{event:?}"));
        let trees = [self.root.join("project")];
        let fetcher = Fetcher::new(&environment, &trees, needs, &report).unwrap();
        work(&fetcher.with_probing(self.probes).with_refresh(self.refreshes))
    }

    pub(crate) fn sync_all(&self, needs: &[Need], offline: bool) -> Vec<SyncOutcome> {
        self.with_fetcher(needs, |fetcher| fetcher.sync(&self.cache, needs, offline))
    }

    /// The version chosen, whose schema is then known to be in the cache.
    pub(crate) fn sync(&self, need: Need) -> Result<String, FetchError> {
        let key = self.sync_all(&[need], false).remove(0)?.key;
        assert!(
            self.cache.open(&key).unwrap().block(Section::Resource, "demo_thing").found().is_some()
        );
        Ok(key.version.to_string())
    }

    /// Starts a program installed in the project.
    pub(crate) fn start(&self, program: &str) -> Result<Started, FetchError> {
        let folder = self.unpacked_folder("project/.terraform/providers", "1.0.0");
        self.write(&format!("{folder}/{PROGRAM}"), program);
        self.with_fetcher(&[], |fetcher| {
            fetcher.start(&fetcher.candidates(&self.need("1.0.0"))?[0], None)
        })
    }

    /// One line for each time that the plugin was started.
    pub(crate) fn runs(&self) -> Vec<String> {
        fs::read_to_string(self.root.join("runs"))
            .unwrap_or_default()
            .lines()
            .map(String::from)
            .collect()
    }

    pub(crate) fn heard(&self, event: &str) -> bool {
        self.events.lock().unwrap().iter().any(|heard| heard.starts_with(event))
    }

    /// Asserts that the package is refused for this reason, and leaves no trace.
    #[track_caller]
    pub(crate) fn assert_refused(&self, need: Need, because: &str) {
        let outcome = self.sync(need);
        assert!(
            matches!(&outcome, Err(FetchError::Refused { reason, .. }) if reason.contains(because)),
            "{outcome:?}"
        );
        assert!(self.runs().is_empty() && self.cache.list().is_empty());
    }

    pub(crate) fn name(&self) -> &Path {
        self.root.file_name().unwrap().as_ref()
    }
}

pub(crate) fn zip(files: &[(&str, &str)]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(content.as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

pub(crate) fn sha256(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

pub(crate) fn zip_hash(archive: &[u8]) -> String {
    format!("zh:{}", sha256(archive))
}

//! A checkout, with Git repositories and a registry for it to call.

use std::io::Write;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use crate::server::{CERTIFICATE, Server, answer};
use crate::workspace::{Run, Workspace};

/// Needs `name`, and gives `id`.
pub(crate) const MODULE: &str =
    "variable \"name\" {\n  type = string\n}\noutput \"id\" {\n  value = var.name\n}\n";

pub(crate) struct World {
    checkout: Workspace,
    /// The home folder, the cache and the repositories.
    pub(crate) outside: Workspace,
    pub(crate) server: Server,
}

impl Deref for World {
    type Target = Workspace;

    fn deref(&self) -> &Workspace {
        &self.checkout
    }
}

/// A call with a misspelt input, on line 4 or, with a version, on line 5.
pub(crate) fn misspelt_call(source: &str, version: Option<&str>) -> String {
    call(source, version, "  name = \"a\"\n  nmae = 1\n")
}

pub(crate) fn call(source: &str, version: Option<&str>, inputs: &str) -> String {
    let version = version.map(|version| format!("  version = \"{version}\"\n")).unwrap_or_default();
    format!("module \"m\" {{\n  source = \"{source}\"\n{version}{inputs}}}\n")
}

impl World {
    pub(crate) fn new() -> Self {
        let outside = Workspace::with(&[("certificate.pem", CERTIFICATE.cert.pem())]);
        let repositories = outside.path("repositories");
        let rewrite = |prefix| format!("\tinsteadOf = {prefix}\n");
        let prefixes =
            ["https://git.invalid/", "ssh://git@git.invalid/", "https://github.com/acme/"];
        outside.write(
            ".gitconfig",
            format!(
                "[user]\n\tname = test\n\temail = test@git.invalid\n[url \"file://{}/\"]\n{}",
                repositories.display(),
                prefixes.map(rewrite).concat()
            ),
        );
        let server = Server::start();
        server.serve("/.well-known/terraform.json", r#"{"modules.v1": "/v1/modules"}"#);
        Self { checkout: Workspace::main(""), outside, server }
    }

    pub(crate) fn with_environment(&self, command: &mut Command) {
        command.env_clear().envs(std::env::var_os("PATH").map(|path| ("PATH", path)));
        command.env("HOME", self.outside.path("")).env("GIT_CONFIG_NOSYSTEM", "1");
        command.env("TFHINT_CACHE_DIR", self.outside.path("cache"));
        command.env("SSL_CERT_FILE", self.outside.path("certificate.pem"));
        command.env("TF_REGISTRY_DISCOVERY_RETRY", "0");
    }

    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = self.checkout.command(arguments);
        self.with_environment(&mut command);
        command
    }

    pub(crate) fn run(&self, arguments: &str) -> Run {
        finished(&mut self.command(arguments))
    }

    /// Returns what it prints.
    pub(crate) fn sync(&self, options: &str) -> String {
        let run = self.run(&format!("sync --only modules {options}"));
        assert_eq!(run.status, 0, "{}", run.stderr);
        run.stdout
    }

    /// Returns the complaint.
    pub(crate) fn failed_sync(&self) -> String {
        let run = self.run("sync --only modules");
        assert_eq!(run.status, 2, "{}", run.stdout);
        run.stderr
    }

    pub(crate) fn json(&self, arguments: &str) -> Value {
        let run = self.run(&format!("{arguments} --format json"));
        serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("no JSON: {}", run.stderr))
    }

    /// Each error and warning as `file:line severity rule`.
    pub(crate) fn findings(&self, arguments: &str) -> Vec<String> {
        let report = self.json(arguments);
        let describe = |found: &Value| {
            let (range, text) = (&found["range"], |name: &str| found[name].as_str().unwrap());
            let file = range["filename"].as_str().unwrap();
            format!("{file}:{} {} {}", range["start"]["line"], text("severity"), text("rule"))
        };
        let all = report["diagnostics"].as_array().unwrap().iter();
        all.filter(|found| found["severity"] != "hint").map(describe).collect()
    }

    pub(crate) fn git(&self, repository: &str, arguments: &str) -> String {
        let mut command = Command::new("git");
        self.with_environment(&mut command);
        let run =
            finished(command.args(arguments.split(' ')).current_dir(self.repository(repository)));
        assert_eq!(run.status, 0, "{}", run.stderr);
        run.stdout.trim().into()
    }

    pub(crate) fn repository(&self, name: &str) -> PathBuf {
        self.outside.path(&format!("repositories/{name}.git"))
    }

    /// Commits to the branch `main` of `https://git.invalid/NAME.git`, and returns the commit.
    pub(crate) fn commit(&self, name: &str, files: &[(&str, &str)], tag: Option<&str>) -> String {
        for (path, content) in files {
            self.outside.write(&format!("repositories/{name}.git/{path}"), content);
        }
        for step in ["init -q -b main", "add -A", "commit -q --allow-empty -m change"] {
            self.git(name, step);
        }
        tag.into_iter().for_each(|tag| _ = self.git(name, &format!("tag -a -m tag {tag}")));
        self.git(name, "rev-parse HEAD")
    }

    /// Lists versions of `acme/NAME/aws`, each the tag `vVERSION` of its repository. Returns the
    /// module's address.
    pub(crate) fn publish(&self, name: &str, versions: &[&str]) -> String {
        let base = format!("/v1/modules/acme/{name}/aws");
        let listed: Vec<_> = versions.iter().map(|version| json!({"version": version})).collect();
        self.server.serve(
            &format!("{base}/versions"),
            json!({"modules": [{"versions": listed}]}).to_string(),
        );
        for version in versions {
            let source = format!("git::https://git.invalid/{name}.git?ref=v{version}");
            self.point(&format!("{base}/{version}/download"), &source);
        }
        format!("{}/acme/{name}/aws", self.server.host())
    }

    pub(crate) fn point(&self, path: &str, source: &str) {
        self.server
            .answer_always(path, answer(204, &format!("x-terraform-get: {source}\r\n"), b""));
    }

    /// The files of the cache's packages whose name is `name`.
    pub(crate) fn cached(&self, name: &str) -> Vec<PathBuf> {
        let mut found = files_below(&self.outside.path("cache/modules-v1/packages"));
        found.retain(|path| path.ends_with(name));
        found
    }
}

pub(crate) fn finished(command: &mut Command) -> Run {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Run {
        status: output.status.code().unwrap(),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}

pub(crate) fn files_below(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let below = |entry: std::fs::DirEntry| match entry.file_type().unwrap().is_dir() {
        true => files_below(&entry.path()),
        false => vec![entry.path()],
    };
    entries.flat_map(below).collect()
}

pub(crate) fn zip(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Content that starts with `->` makes a symbolic link, and with `=>` a hard link.
pub(crate) fn tar_gz(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, content) in files {
        let mut header = tar::Header::new_gnu();
        // Set as bytes, since the library refuses to write a path that leaves the archive.
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        let (kind, target, data) = match content.split_at_checked(2) {
            Some(("->", target)) => (tar::EntryType::Symlink, target, ""),
            Some(("=>", target)) => (tar::EntryType::Link, target, ""),
            _ => (tar::EntryType::Regular, "", *content),
        };
        header.as_old_mut().linkname[..target.len()].copy_from_slice(target.as_bytes());
        header.set_entry_type(kind);
        header.set_size(data.len() as u64);
        header.set_mode(0o644);
        header.set_cksum();
        archive.append(&header, data.as_bytes()).unwrap();
    }
    gzip(&archive.into_inner().unwrap())
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(bytes).unwrap();
    packed.finish().unwrap()
}

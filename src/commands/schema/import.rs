use std::path::{Path, PathBuf};

use clap::Args;
use miette::{IntoDiagnostic, Result, WrapErr, bail};
use tfhint_config::{Disk, FileSystem};
use tfhint_providers::{CacheKey, LockFile};
use tfhint_syntax::File;

use crate::output;
use crate::output::listing::print_lines;
use crate::providers::{VersionArguments, read_schema_file};
use crate::syncing::schemas::user_cache;

const LOCK_FILE: &str = ".terraform.lock.hcl";

#[derive(Args)]
#[command(mut_arg("provider_version", |argument| argument.help(
    "The provider version that FILE describes; repeatable [default: from the lock file beside \
     FILE or in the current folder]"
)))]
pub(crate) struct Arguments {
    /// The output of `terraform providers schema -json`, or `-` for standard input
    file: PathBuf,
    #[command(flatten)]
    versions: VersionArguments,
}

pub(super) fn run(Arguments { file, versions }: &Arguments) -> Result<()> {
    let cache = user_cache()?;
    let schemas: Vec<_> =
        read_schema_file(file)?.filter(|(address, _)| !address.is_built_in()).collect();
    let given = versions.schemas();
    for (address, _) in &versions.provider_version {
        if !address.and_namesake().any(|named| schemas.iter().any(|(address, _)| *address == named))
        {
            bail!("--provider-version names {address}, which {} does not describe", file.display());
        }
    }
    let lock_file = lock_file_for(file)?;
    let (mut entries, mut unversioned) = (Vec::new(), Vec::new());
    for (address, schema) in schemas {
        if let Some(damage) = schema.decode_all() {
            bail!("cannot import {address}: {damage}");
        }
        let locked = || {
            let entry = lock_file.get(address.and_namesake()).into_diagnostic();
            let entry = entry.wrap_err_with(|| format!("cannot use the lock file for {address}"));
            entry.map(|entry| entry.map(|(_, locked)| locked.version.clone()))
        };
        match given.preview(&address).map_or_else(locked, |version| Ok(Some(version.clone())))? {
            Some(version) => entries.push((CacheKey { address, version, project: None }, schema)),
            None => unversioned.push(address),
        }
    }
    match (&entries[..], unversioned.first()) {
        ([], None) => bail!("{} describes no provider to import", file.display()),
        ([], Some(address)) => bail!(
            help = format!(
                "Run this command in the folder with `.terraform.lock.hcl`, or add \
                 `--provider-version {address}=VERSION`."
            ),
            "a schema file does not say which version it describes"
        ),
        _ => unversioned.iter().for_each(|address| {
            output::note(&format!("warning: skipped {address}: its version is not known"))
        }),
    }
    for (key, schema) in &entries {
        cache
            .store(key, schema)
            .into_diagnostic()
            .wrap_err_with(|| format!("cannot write {}", cache.path(key).display()))?;
    }
    print_lines(entries.iter().map(|(key, _)| format!("{key}: imported")))
}

fn lock_file_for(schema_file: &Path) -> Result<LockFile> {
    let Some(path) = [schema_file.with_file_name(LOCK_FILE), LOCK_FILE.into()]
        .into_iter()
        .find(|path| path.exists())
    else {
        return Ok(LockFile::default());
    };
    let read =
        Disk.read(&path).into_diagnostic().map(|bytes| LockFile::read(&File::parse(&path, bytes)));
    read.wrap_err_with(|| format!("cannot use the lock file {}", path.display()))
}

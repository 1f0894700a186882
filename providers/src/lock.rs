//! `.terraform.lock.hcl`.

use std::collections::BTreeMap;

use tfhint_syntax::{Block, File};

use crate::address::ProviderAddress;
use crate::version::Version;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Locked {
    pub version: Version,
    /// Each is `h1:` and a hash of a package's files, or `zh:` and a hash of its archive.
    pub hashes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[error("line {line}: {reason}")]
pub struct LockFileError {
    line: u32,
    reason: String,
}

#[derive(Debug, Default)]
pub struct LockFile {
    entries: BTreeMap<ProviderAddress, Result<Locked, LockFileError>>,
    /// The first flaw that is in no known provider's entry, and so may hide any.
    flaw: Option<LockFileError>,
}

impl LockFile {
    /// Never fails: [`LockFile::get`] reports a flaw for the providers that it may concern.
    pub fn read(file: &File) -> Self {
        let error = |offset, reason| LockFileError { line: file.line_number(offset), reason };
        let mut read = Self::default();
        if let Some(first) = file.errors().first() {
            return Self { flaw: Some(error(first.span.start, first.summary.clone())), ..read };
        }
        for block in file.body().blocks().filter(|block| block.is("provider")) {
            let error = |reason| error(block.header().start, reason);
            match address(block) {
                Ok(address) if read.entries.contains_key(&address) => {
                    read.entries
                        .insert(address, Err(error("this provider is locked twice".into())));
                }
                Ok(address) => _ = read.entries.insert(address, entry(block).map_err(error)),
                Err(reason) => _ = read.flaw.get_or_insert(error(reason)),
            }
        }
        read
    }

    /// The entry of the first of `addresses` that has one. An entry that cannot be read is an
    /// error, so that no package goes unverified because its hashes were skipped.
    pub fn get(
        &self,
        mut addresses: impl Iterator<Item = ProviderAddress>,
    ) -> Result<Option<(&ProviderAddress, &Locked)>, LockFileError> {
        match addresses.find_map(|address| self.entries.get_key_value(&address)) {
            Some((address, Ok(locked))) => Ok(Some((address, locked))),
            Some((_, Err(error))) => Err(error.clone()),
            None => self.flaw.clone().map_or(Ok(None), Err),
        }
    }
}

fn address(block: Block<'_>) -> Result<ProviderAddress, String> {
    let source = block.label(0).ok_or("the block names no provider")?;
    source.text().parse::<ProviderAddress>().map_err(|error| error.to_string())
}

fn entry(block: Block<'_>) -> Result<Locked, String> {
    let value = |name| block.body().attribute(name).map(|attribute| attribute.value());
    let version =
        value("version").and_then(|value| value.as_string()).ok_or("`version` must be a string")?;
    let version = version.parse::<Version>().map_err(|error| error.to_string())?;
    let hashes = value("hashes").map_or(Some(Vec::new()), |list| {
        list.as_tuple()?.map(|hash| hash.as_string().map(String::from)).collect()
    });
    Ok(Locked { version, hashes: hashes.ok_or("`hashes` must be a list of strings")? })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn addresses(source: &str) -> impl Iterator<Item = ProviderAddress> {
        Vec::from_iter(source.parse::<ProviderAddress>().unwrap().and_namesake()).into_iter()
    }

    #[test]
    fn finds_an_entry_that_opentofu_wrote() {
        let text = "# note\nprovider \"registry.opentofu.org/a/b\" {\n version = \"1.2.3\"\n hashes = [\"h1:x\",]\n}\n";
        let file = LockFile::read(&File::parse("lock", text));
        let (address, locked) = file.get(addresses("a/b")).unwrap().unwrap();
        assert_eq!(address.to_string(), "registry.opentofu.org/a/b");
        assert_eq!(*locked, Locked { version: Version::new(1, 2, 3), hashes: vec!["h1:x".into()] });
        assert_eq!(file.get(addresses("example.com/a/b")), Ok(None));
    }

    #[test]
    fn a_flaw_concerns_only_the_providers_that_it_may_hide() {
        let good = "provider \"a/b\" { version = \"1.0.0\" }\n";
        for (flaw, concerned) in [
            (good, [true, false, false]),
            ("<<<<<<< HEAD\n", [true, true, true]),
            ("provider \"a/c \" { version = \"1.0.0\" }", [false, true, true]),
            ("provider \"a/c\" {}", [false, true, false]),
            ("provider \"a/c\" { version = \"../x\" }", [false, true, false]),
            ("provider \"a/c\" {\n version = \"1.0.0\"\n hashes = [1]\n}", [false, true, false]),
        ] {
            let file = LockFile::read(&File::parse("lock", format!("{good}{flaw}")));
            let fails = |source| file.get(addresses(source)).is_err_and(|error| error.line == 2);
            assert_eq!(["a/b", "a/c", "a/d"].map(fails), concerned, "{flaw}");
        }
    }
}

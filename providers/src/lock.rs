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

#[derive(Clone, Debug, thiserror::Error)]
#[error("line {line}: {reason}")]
pub struct LockFileError {
    line: u32,
    reason: String,
}

#[derive(Debug, Default)]
pub struct LockFile(BTreeMap<ProviderAddress, Locked>);

impl LockFile {
    /// Refuses the whole file for any error, so that no package goes unverified because its hashes
    /// were skipped.
    pub fn read(file: &File) -> Result<Self, LockFileError> {
        let error = |offset, reason| LockFileError { line: file.line_number(offset), reason };
        if let Some(first) = file.errors().first() {
            return Err(error(first.span.start, first.summary.clone()));
        }
        let mut providers = BTreeMap::new();
        for block in file.body().blocks().filter(|block| block.is("provider")) {
            let (address, locked) =
                entry(block).map_err(|reason| error(block.header().start, reason))?;
            if providers.insert(address, locked).is_some() {
                return Err(error(block.header().start, "this provider is locked twice".into()));
            }
        }
        Ok(Self(providers))
    }

    /// The entry for an address, or for the same provider in the other default registry.
    pub fn get(&self, address: &ProviderAddress) -> Option<(&ProviderAddress, &Locked)> {
        address.and_namesake().find_map(|address| self.0.get_key_value(&address))
    }
}

fn entry(block: Block<'_>) -> Result<(ProviderAddress, Locked), String> {
    let source = block.label(0).ok_or("the block names no provider")?;
    let address = source.text().parse::<ProviderAddress>().map_err(|error| error.to_string())?;
    let value = |name| block.body().attribute(name).map(|attribute| attribute.value());
    let version =
        value("version").and_then(|value| value.as_string()).ok_or("`version` must be a string")?;
    let version = version.parse::<Version>().map_err(|error| error.to_string())?;
    let hashes = value("hashes").map_or(Some(Vec::new()), |list| {
        list.as_tuple()?.map(|hash| hash.as_string().map(String::from)).collect()
    });
    Ok((address, Locked { version, hashes: hashes.ok_or("`hashes` must be a list of strings")? }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_an_entry_that_opentofu_wrote() {
        let text = "# note\nprovider \"registry.opentofu.org/a/b\" {\n version = \"1.2.3\"\n hashes = [\"h1:x\",]\n}\n";
        let file = LockFile::read(&File::parse("lock", text)).unwrap();
        let (address, locked) = file.get(&"a/b".parse().unwrap()).unwrap();
        assert_eq!(address.to_string(), "registry.opentofu.org/a/b");
        assert_eq!(*locked, Locked { version: Version::new(1, 2, 3), hashes: vec!["h1:x".into()] });
        assert!(file.get(&"example.com/a/b".parse().unwrap()).is_none());
    }

    #[test]
    fn refuses_a_flawed_file() {
        let good = "provider \"a/b\" { version = \"1.0.0\" }\n";
        for flaw in [
            good,
            "<<<<<<< HEAD\n",
            "provider \"a/c\" {}",
            "provider \"a/c\" { version = \"../x\" }",
            "provider \"a/c\" {\n version = \"1.0.0\"\n hashes = [1]\n}",
        ] {
            let error = LockFile::read(&File::parse("lock", format!("{good}{flaw}"))).unwrap_err();
            assert_eq!(error.line, 2, "{flaw}");
        }
    }
}

//! A module at an HTTP address: an archive, or a page that names another source.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use sha2::digest::DynDigest;
use tfhint_providers::{ModuleCache, Package, RemoteSource, hex};

use super::error::ModuleError;
use super::unpack::{Fetched, LARGEST_MODULE, Unpacker};
use crate::fetch::error::FetchError;
use crate::fetch::url::Url;
use crate::fetch::web::{Login, Web};

/// In kilobytes. `xz -9` needs 65,640.
const XZ_MEMORY: u32 = 256 << 10;

#[derive(Clone, Copy)]
enum Format {
    Zip,
    Gzip,
    Bzip2,
    Xz,
}

const FORMATS: [(&str, Format); 8] = [
    ("zip", Format::Zip),
    ("tar.gz", Format::Gzip),
    ("tgz", Format::Gzip),
    ("tar.bz2", Format::Bzip2),
    ("tar.tbz2", Format::Bzip2),
    ("tbz2", Format::Bzip2),
    ("tar.xz", Format::Xz),
    ("txz", Format::Xz),
];

pub(super) struct Page<'p> {
    web: &'p Web<'p>,
    url: Url,
    login: Login,
    format: Option<Format>,
    checksum: Option<&'p str>,
}

impl<'p> Page<'p> {
    pub(super) fn new(
        web: &'p Web<'p>,
        address: &str,
        query: &'p [(String, String)],
        login: Option<&Login>,
    ) -> Result<Self, ModuleError> {
        let parameter =
            |wanted| query.iter().find(|(name, _)| name == wanted).map(|(_, value)| &**value);
        let is_it = |(name, _): &(&str, Format)| match parameter("archive") {
            Some(named) => named == *name,
            None => address.ends_with(&format!(".{name}")),
        };
        let format = FORMATS.into_iter().find(is_it).map(|(_, format)| format);
        let mut sent = url::form_urlencoded::Serializer::new(String::new());
        sent.extend_pairs(query.iter().filter(|(name, _)| name != "archive" && name != "checksum"));
        if format.is_none() {
            sent.append_pair("terraform-get", "1");
        }
        let url = format!("{address}?{}", sent.finish());
        let url = Url::parse(url.trim_end_matches('?')).map_err(ModuleError::Refused)?;
        let login = login.cloned().unwrap_or(Login { origin: url.clone(), token: None });
        Ok(Self { web, url, login, format, checksum: parameter("checksum") })
    }

    pub(super) fn is_archive(&self) -> bool {
        self.format.is_some()
    }

    pub(super) fn named_source(&self) -> Result<RemoteSource, ModuleError> {
        let answer = self.web.page(&self.url, &self.login)?;
        let answer = answer.ok_or_else(|| FetchError::bad_answer(&self.url, "404 Not Found"))?;
        let in_page = || meta_source(&String::from_utf8_lossy(&answer.body));
        named_source(answer.source.clone().or_else(in_page), &answer.url)
    }

    /// Downloads the archive, and unpacks it in `scratch`.
    pub(super) fn unpack(&self, scratch: &Path) -> Result<Fetched, ModuleError> {
        let path = scratch.join("archive");
        self.web.download(&self.url, &self.login, &path, LARGEST_MODULE, &|_, _| {})?;
        self.checksum.iter().try_for_each(|expected| verify(&path, expected))?;
        let (file, mut unpacker) = (
            BufReader::new(File::open(&path)?),
            Unpacker::new(ModuleCache::staged_files(scratch))?,
        );
        match self.format {
            Some(Format::Zip) | None => unpacker.zip(file),
            Some(Format::Gzip) => unpacker.tar(flate2::bufread::MultiGzDecoder::new(file)),
            Some(Format::Bzip2) => unpacker.tar(bzip2::bufread::MultiBzDecoder::new(file)),
            Some(Format::Xz) => {
                unpacker.tar(lzma_rust2::XzReader::new_mem_limit(file, true, XZ_MEMORY))
            }
        }?;
        Ok(Fetched {
            revision: hash(&path, Box::new(sha2::Sha256::default()))?,
            is_pinned: self.checksum.is_some() || names_version(self.url.as_str()),
            left_out: unpacker.finish()?,
        })
    }
}

/// The source that a server gave in its answer for `url`. It may be relative to that.
pub(super) fn named_source(named: Option<String>, url: &Url) -> Result<RemoteSource, ModuleError> {
    let bad = |reason: &str| FetchError::bad_answer(url, reason);
    let mut named = named.ok_or_else(|| bad("it is no archive, and names no module source"))?;
    if ["/", "./", "../"].iter().any(|start| named.starts_with(start)) {
        named = url.join(&named).map_err(|reason| bad(&reason))?.as_str().into();
    }
    match RemoteSource::parse(&named) {
        Ok(RemoteSource { package: Package::Registry { .. }, .. }) => {
            Err(ModuleError::NamesRegistry)
        }
        parsed => Ok(parsed.map_err(|mistake| bad(mistake.describe().0))?),
    }
}

/// The `content` of `<meta name="terraform-get">`.
fn meta_source(page: &str) -> Option<String> {
    let mut tags = page.split('<').filter_map(|rest| rest.split('>').next());
    let tag = tags.find(|tag| tag.starts_with("meta") && tag.contains("terraform-get"))?;
    let value = tag.split_once("content")?.1.trim_start().strip_prefix('=')?.trim_start();
    let quote = value.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    Some(value[1..].split(quote).next()?.replace("&amp;", "&"))
}

/// Whether the path or query of a URL holds a version number or a commit, and so keeps its content.
fn names_version(url: &str) -> bool {
    let has_numbers = |text: &str, least: usize| {
        let mut words = text.split(|c: char| !c.is_ascii_digit() && c != '.');
        words.any(|word| word.split('.').filter(|number| !number.is_empty()).count() >= least)
    };
    let rest = url.splitn(4, '/').nth(3).unwrap_or("");
    let path = rest.split('?').next().unwrap_or(rest);
    // Two numbers before the file's name, as in `/api/2.0/`, are more likely the server's version.
    has_numbers(path, 3)
        || has_numbers(path.rsplit('/').next().unwrap_or(path), 2)
        || has_numbers(&rest[path.len()..], 3)
        || rest.split(|c: char| !c.is_ascii_hexdigit()).any(|word| word.len() == 40)
}

/// `expected` is `KIND:HEX`, or the digits alone.
fn verify(path: &Path, expected: &str) -> Result<(), ModuleError> {
    let digits = expected.rsplit(':').next().unwrap_or(expected);
    let hasher: Box<dyn DynDigest> = match digits.len() {
        _ if expected.starts_with("file:") => {
            return Err(ModuleError::Refused("tfhint cannot check a `checksum=file:…`".into()));
        }
        32 => Box::new(md5::Md5::default()),
        40 => Box::new(sha1::Sha1::default()),
        128 => Box::new(sha2::Sha512::default()),
        _ => Box::new(sha2::Sha256::default()),
    };
    if hash(path, hasher)?.eq_ignore_ascii_case(digits) {
        return Ok(());
    }
    Err(ModuleError::Refused("the archive does not match the `checksum` in the source".into()))
}

fn hash(path: &Path, mut hasher: Box<dyn DynDigest>) -> io::Result<String> {
    let (mut file, mut buffer) = (File::open(path)?, vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hex(&hasher.finalize())),
            count => hasher.update(&buffer[..count]),
        }
    }
}

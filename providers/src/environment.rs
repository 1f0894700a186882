//! The environment variables, as a value that tests can make up.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;

/// Not `Debug`, because it holds tokens. An empty variable counts as unset.
#[derive(Clone, Default)]
pub struct Environment(BTreeMap<String, OsString>);

impl Environment {
    pub fn of_process() -> Self {
        std::env::vars_os()
            .filter_map(|(name, value)| Some((name.into_string().ok()?, value)))
            .collect()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    pub fn get(&self, name: &str) -> Option<&OsString> {
        let any_case =
            || self.0.iter().find(|(other, _)| cfg!(windows) && other.eq_ignore_ascii_case(name));
        self.0.get(name).or_else(|| Some(any_case()?.1))
    }

    pub fn path(&self, name: &str) -> Option<PathBuf> {
        self.get(name).map(PathBuf::from)
    }

    /// tfhint's cache folder. `None` where neither that nor a home is named.
    pub(crate) fn own_cache(&self) -> Option<PathBuf> {
        self.path("TFHINT_CACHE_DIR").or_else(|| Some(self.cache_home()?.join("tfhint")))
    }

    /// Where the platform keeps a user's caches.
    fn cache_home(&self) -> Option<PathBuf> {
        if cfg!(windows) {
            self.path("LOCALAPPDATA")
        } else if cfg!(target_os = "macos") {
            Some(self.path("HOME")?.join("Library/Caches"))
        } else {
            self.xdg_folder("XDG_CACHE_HOME", ".cache")
        }
    }

    pub fn xdg_folder(&self, name: &str, default: &str) -> Option<PathBuf> {
        let named = self.path(name).filter(|path| path.is_absolute());
        named.or_else(|| Some(self.path("HOME")?.join(default)))
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.get(name)?.to_str()
    }

    pub fn number(&self, name: &str) -> Option<u16> {
        self.text(name)?.parse().ok()
    }

    pub fn texts(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().filter_map(|(name, value)| Some((&**name, value.to_str()?)))
    }
}

impl<N: Into<String>, V: Into<OsString>> FromIterator<(N, V)> for Environment {
    fn from_iter<I: IntoIterator<Item = (N, V)>>(variables: I) -> Self {
        let variables = variables.into_iter().map(|(name, value)| (name.into(), value.into()));
        Self(variables.filter(|(_, value)| !value.is_empty()).collect())
    }
}

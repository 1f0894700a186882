//! The page that a diagnostic links to: a file in the user's cache, written when first needed.

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use tfhint_config::names::engine_error_page;
use tfhint_providers::Cache;
use tfhint_rules::Rule;
use tower_lsp_server::ls_types::Uri;

use crate::protocol::uris::folder_of;

pub(crate) struct RulePages {
    folder: Option<PathBuf>,
    links: Mutex<HashMap<&'static str, Option<Uri>>>,
}

impl RulePages {
    pub(crate) fn beside(cache: Option<&Cache>) -> Self {
        let folder = cache.map(|cache| folder_of(cache.folder()).join("rules"));
        Self { folder, links: Mutex::default() }
    }

    pub(crate) fn link(&self, rule: &'static str) -> Option<Uri> {
        let mut links = self.links.lock().unwrap_or_else(PoisonError::into_inner);
        links.entry(rule).or_insert_with(|| self.write(rule)).clone()
    }

    fn write(&self, rule: &str) -> Option<Uri> {
        let (folder, page) = (self.folder.as_ref()?, page(rule)?);
        let path = folder.join(format!("{rule}.md"));
        if fs::read_to_string(&path).ok().as_deref() != Some(page) {
            fs::create_dir_all(folder).and_then(|()| fs::write(&path, page)).ok()?;
        }
        Uri::from_file_path(path)
    }
}

fn page(rule: &str) -> Option<&'static str> {
    Rule::find(rule).map(|rule| rule.page).or_else(|| engine_error_page(rule))
}

//! The recipes that come with tfhint, and the user's own.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use tfhint_config::{FileSystem, Role, Sources};
use tfhint_providers::ProviderAddress;
use tfhint_rules::Settings;
use tfhint_syntax::File;

use super::{Recipe, read};

const BUILT_IN: [&str; 8] = [
    include_str!("../../../recipes/aws-3.hcl"),
    include_str!("../../../recipes/aws-4.hcl"),
    include_str!("../../../recipes/aws-5.hcl"),
    include_str!("../../../recipes/aws-6.hcl"),
    include_str!("../../../recipes/azurerm-4.hcl"),
    include_str!("../../../recipes/google-6.hcl"),
    include_str!("../../../recipes/google-7.hcl"),
    include_str!("../../../recipes/helm-3.hcl"),
];

/// In bytes. The largest built-in recipe has a thirtieth of this.
const MAX_SIZE: usize = 1 << 20;

#[derive(Default)]
pub struct Recipes {
    pub(crate) own: Vec<(PathBuf, Recipe)>,
}

/// What is wrong with a recipe file.
#[derive(Debug)]
pub struct BadRecipe {
    pub path: PathBuf,
    pub line: Option<u32>,
    pub message: String,
}

impl Recipes {
    /// The built-in recipes, those in `files`, and those that the settings of any module under
    /// check name.
    pub fn load(
        sources: &Sources<'_>,
        settings: &Settings<'_>,
        files: &[PathBuf],
    ) -> Result<Self, BadRecipe> {
        let disk = sources.disk();
        let checked = sources.folders().iter().filter(|folder| folder.role == Role::Checked);
        let named: BTreeSet<_> =
            checked.flat_map(|folder| settings.recipes(&folder.path)).collect();
        let is_outside =
            |path: &&PathBuf| disk.real_path(path).is_ok_and(|real| !sources.is_in_project(&real));
        if let Some(path) = named.iter().find(is_outside) {
            let message = "It is outside the project. Pass it with --recipe.".to_owned();
            return Err(BadRecipe { path: path.clone(), line: None, message });
        }
        let all = files.iter().chain(&named).map(|path| Ok((path.clone(), own(disk, path)?)));
        Ok(Self { own: all.collect::<Result<_, _>>()? })
    }

    fn all(&self) -> impl Iterator<Item = &Recipe> {
        self.own.iter().map(|(_, recipe)| recipe).chain(built_in())
    }

    pub(crate) fn name(&self, name: &str) -> bool {
        self.all().any(|recipe| recipe.names(name))
    }

    /// Oldest first. Within one major version, the user's own come first, and so win.
    pub(crate) fn of(&self, provider: &ProviderAddress) -> Vec<&Recipe> {
        let mut recipes: Vec<_> = self.all().filter(|recipe| recipe.is_for(provider)).collect();
        recipes.sort_by_key(|recipe| recipe.major);
        recipes
    }
}

fn own(disk: &dyn FileSystem, path: &Path) -> Result<Recipe, BadRecipe> {
    let bad = |line, message| BadRecipe { path: path.to_owned(), line, message };
    let bytes = disk.read(path).map_err(|error| bad(None, format!("{error}.")))?;
    if bytes.len() > MAX_SIZE {
        return Err(bad(None, "A recipe may have at most 1 MiB. Split it into several.".into()));
    }
    let file = File::parse(path, bytes);
    read::recipe(&file).map_err(|(offset, message)| bad(Some(file.line_number(offset)), message))
}

fn built_in() -> &'static [Recipe] {
    static RECIPES: OnceLock<Vec<Recipe>> = OnceLock::new();
    let read = |text: &&str| read::recipe(&File::parse("", *text)).ok();
    RECIPES.get_or_init(|| BUILT_IN.iter().filter_map(read).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_recipe_can_be_read() {
        for text in BUILT_IN {
            let file = File::parse("", text);
            let mistake = read::recipe(&file).err();
            let mistake = mistake.map(|(offset, message)| (file.line_number(offset), message));
            assert_eq!(mistake, None, "{}", text.lines().next().unwrap_or_default());
        }
    }
}

//! Values that are assigned to a variable whose module cannot be determined.

use rustc_hash::FxHashSet;

use super::ModuleTree;
use crate::module::mentions;
use crate::sources::folder::SourceFile;
use crate::sources::kind::FileKind;

/// Settings of variables that cannot be tied to one module.
#[derive(Default)]
pub(crate) struct Strays<'a> {
    names: FxHashSet<&'a str>,
    unparsed: Vec<&'a str>,
}

impl<'a> ModuleTree<'a> {
    /// Whether a variable of this name is set for a module that cannot be determined: in a
    /// variables file outside any module, a call with a computed source, or a broken file.
    pub fn is_set_for_unknown_module(&self, name: &str) -> bool {
        let strays = self.strays.get_or_init(|| self.find_strays());
        strays.names.contains(name)
            || self.sources().may_be_set_elsewhere(name)
            || strays.unparsed.iter().any(|text| mentions(text, name))
    }

    fn find_strays(&self) -> Strays<'a> {
        let mut strays = Strays::default();
        for module in self.modules() {
            let loose =
                module.folder.of_kind(FileKind::Variables).filter(|_| !module.folder.is_module());
            for source in loose.clone() {
                strays
                    .names
                    .extend(source.file.body().attributes().map(|setting| setting.name().text()));
            }
            let calling = module.folder.configuration().filter_map(text_if_broken);
            strays.unparsed.extend(calling.filter(|text| mentions(text, "module")));
            strays.unparsed.extend(loose.filter_map(text_if_broken));
            for call in module.all("module").filter(|call| {
                call.content.value("source").is_some_and(|source| source.as_string().is_none())
            }) {
                strays.names.extend(
                    call.configuration().attributes.iter().map(|input| input.name().text()),
                );
            }
        }
        strays
    }
}

fn text_if_broken(source: &SourceFile) -> Option<&str> {
    (!source.file.errors().is_empty()).then(|| source.file.text())
}

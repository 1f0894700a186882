//! Which modules a variables file may be meant for. Only the command line says for sure.

use tfhint_syntax::File;

use crate::language::address::Address;
use crate::module::Module;
use crate::sources::kind::is_automatic;
use crate::tree::ModuleTree;

pub struct Recipients<'p, 'a> {
    /// Each of these that declares a variable gets its value.
    all_of: Vec<&'p Module<'a>>,
    /// The modules at and above the file, nearest first. If one declares the variable, only it does.
    first_of: Vec<&'p Module<'a>>,
}

impl<'p, 'a> Recipients<'p, 'a> {
    pub fn of(tree: &'p ModuleTree<'a>, file: &File) -> Self {
        let folders = file.path().ancestors().filter_map(|path| tree.module_in(path));
        let above: Vec<_> = folders.filter(|module| module.folder.is_module()).collect();
        let knows_file = |module: &&Module<'a>| {
            let mut names = file.body().attributes().map(|setting| setting.name().text());
            names.any(|name| module.find(Address::Variable(name)).is_some())
        };
        let beside =
            above.first().filter(|module| file.path().parent() == Some(&module.folder.path));
        if let Some(&own) = beside.filter(|own| is_automatic(file.path()) && knows_file(own)) {
            // `terraform test` gives these values to the module of every run.
            let tests = tree.tests().of_module(own.id);
            let tests = tests.filter(|test| test.subjects.first() == Some(&own.id));
            let others = tests.flat_map(|test| &test.subjects[1..]).map(|&id| tree.module(id));
            return Self {
                all_of: [own].into_iter().chain(others).collect(),
                first_of: Vec::new(),
            };
        }
        // If no module above the file declares any of its variables, it may be passed to any root
        // module.
        let is_stray = !above.iter().any(knows_file);
        let roots = tree.modules().iter().filter(|module| {
            is_stray
                && module.folder.is_module()
                && tree.callers(module).next().is_none()
                && !tree.tests().of_module(module.id).any(|test| test.subjects[0] != module.id)
        });
        Self { all_of: roots.collect(), first_of: above }
    }

    /// The modules that get a setting, given which of them declare its variable.
    pub fn among(&self, declares: impl Fn(&Module<'a>) -> bool) -> Vec<&'p Module<'a>> {
        match self.first_of.iter().find(|module| declares(module)) {
            Some(nearest) => vec![nearest],
            None => self.all_of.iter().copied().filter(|module| declares(module)).collect(),
        }
    }
}

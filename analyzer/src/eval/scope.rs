//! What an expression can see.

use std::io;
use std::path::{Path, PathBuf};

use tfhint_config::language::{Dialect, Feature};
use tfhint_config::{Disk, FileSystem, is_git_crypt};
use tfhint_syntax::{Call, Expr};
use tfhint_values::functions::Environment;
use tfhint_values::{Error, Value};

pub trait Scope<'a> {
    /// Resolves a bare name that no `for` binds. The scope may take the steps that follow `root`
    /// too, and returns the outermost node it took, such as `var.x`, with its value. `None` is
    /// reported as an unknown name. The scope may evaluate other expressions meanwhile.
    ///
    /// An unknown that Terraform may know more of should carry `Marks::APPROXIMATE`.
    fn reference(&mut self, root: Expr<'a>) -> Option<(Expr<'a>, Value)>;

    fn dialect(&self) -> Dialect {
        Dialect::Either
    }

    /// Whether a release that the module allows has the feature.
    fn may_have(&self, feature: Feature<'_>) -> bool {
        let has =
            |product| self.dialect().accepts(product) && feature.first_release(product).is_some();
        has(Dialect::Terraform) || has(Dialect::Tofu)
    }

    fn function_owner(&self, _name: &str) -> FunctionOwner {
        FunctionOwner::Terraform
    }

    /// Computes a function whose owner is the scope.
    fn call(&mut self, _call: Call<'a>, _arguments: &[Value]) -> Result<Value, Error> {
        Ok(Value::DYNAMIC)
    }

    /// The text to write for an unknown part of a template, which then does not make it unknown.
    fn hole(&self) -> Option<&'static str> {
        None
    }

    /// Looks up `provider::<provider>::<name>`, where `provider` is a local name.
    fn provider_function(&self, _provider: &str, _name: &str) -> ProviderFunction<'_> {
        ProviderFunction::Undeclared
    }

    /// Where a path given to a function lies. It is absolute, relative to Terraform's working
    /// folder, or starts with `~`. `None`, if that cannot be known, makes the result unknown.
    /// `abspath` asks for `.`, and `pathexpand` for `~`.
    fn locate(&self, _path: &str) -> Option<PathBuf> {
        None
    }

    /// What reads the paths that [`Scope::locate`] gives.
    fn file_system(&self) -> &dyn FileSystem {
        &Disk
    }

    /// Whether to evaluate also what Terraform skips, such as the body of a `for` over an unknown
    /// collection, so that [`Scope::observe`] sees it and tfhint's own marks flow out of it.
    fn explores(&self) -> bool {
        false
    }

    /// Whether a false element makes `alltrue` false even after an unknown one, where Terraform waits.
    fn decides_early(&self) -> bool {
        false
    }

    /// Whether values have yet to be converted to their types, so that `"1"` equals `1`.
    fn lacks_types(&self) -> bool {
        false
    }

    /// Receives the value of each sub-expression: inside a loop, once for each element.
    fn observe(&mut self, _expr: Expr<'a>, _value: &Value) {}
}

/// Who defines the function of some name.
pub enum FunctionOwner {
    Terraform,
    Scope,
    /// With the detail for the error.
    Nobody(String),
}

pub enum ProviderFunction<'s> {
    Signature(&'s tfhint_providers::Function),
    /// The provider is `terraform.io/builtin/terraform`, whose functions the evaluator computes.
    BuiltIn,
    /// There is no schema to tell.
    Unknown,
    /// The schema has no such function; it has these.
    Absent(Vec<&'s str>),
    /// `required_providers` does not name the provider.
    Undeclared,
}

/// A scope without names or files.
pub struct Constant;

impl<'a> Scope<'a> for Constant {
    fn reference(&mut self, _: Expr<'a>) -> Option<(Expr<'a>, Value)> {
        None
    }
}

/// Lets functions reach files through a scope.
pub(crate) struct ScopeFiles<'a, 's>(pub(crate) &'s dyn Scope<'a>);

impl Environment for ScopeFiles<'_, '_> {
    fn merges_yaml_lists(&self) -> bool {
        self.0.may_have(Feature::YamlMergeList)
    }

    fn read(&self, path: &str) -> Option<io::Result<Vec<u8>>> {
        let content = self.0.file_system().read(&self.0.locate(path)?);
        (!content.as_deref().is_ok_and(is_git_crypt)).then_some(content)
    }

    fn list(&self, folder: &str) -> Option<Vec<(String, bool)>> {
        let entries = self.0.file_system().list(&self.0.locate(folder)?).unwrap_or_default();
        Some(entries.into_iter().map(|entry| (entry.name, entry.is_folder)).collect())
    }

    fn absolute(&self, folder: &str) -> Option<String> {
        let located = self.0.locate(folder)?;
        let located = if located.as_os_str().is_empty() { Path::new(".") } else { &located };
        Some(self.0.file_system().real_path(located).ok()?.to_str()?.replace('\\', "/"))
    }
}

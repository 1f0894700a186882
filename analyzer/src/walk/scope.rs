//! What references, provider functions and file names stand for.

use std::path::PathBuf;

use tfhint_config::language::{Dialect, Feature, is_type_keyword};
use tfhint_config::{FileSystem, Subject, module_path};
use tfhint_syntax::Expr;
use tfhint_values::{Marks, Type, Value};

use super::{Pass, Walk};
use crate::eval::scope::{ProviderFunction, Scope};

impl<'w, 'a, P: Pass<'w, 'a>> Scope<'a> for Walk<'w, 'a, P> {
    /// A bad reference is reported by the checks, and is unknown here.
    fn reference(&mut self, root: Expr<'a>) -> Option<(Expr<'a>, Value)> {
        let (expr, subject) = self.module.subject_at(root)?;
        if matches!(subject, Subject::Incomplete(_)) && is_type_keyword(expr) {
            return None;
        }
        let value = match subject {
            Subject::Iterator(block) => {
                let found = self.frame.iterators.iter().rfind(|found| found.0 == block);
                found.map_or(Value::DYNAMIC, |found| found.1.clone())
            }
            Subject::Caller => Value::DYNAMIC.marked(Marks::APPROXIMATE),
            Subject::PathModule => module_path(self.root, self.module).into(),
            Subject::PathRoot if self.root.is_some() => ".".into(),
            Subject::PathRoot => Value::unknown(Type::STRING),
            _ => return P::reference(self, expr, subject),
        };
        Some((expr, value))
    }

    fn dialect(&self) -> Dialect {
        self.module.dialect()
    }

    fn may_have(&self, feature: Feature<'_>) -> bool {
        self.module.releases().may_have(feature)
    }

    fn provider_function(&self, provider: &str, name: &str) -> ProviderFunction<'_> {
        self.schemas.function(self.module, provider, name)
    }

    fn locate(&self, path: &str) -> Option<PathBuf> {
        self.project.readable(self.root, self.module, path)
    }

    fn file_system(&self) -> &dyn FileSystem {
        self.project.sources().disk()
    }

    fn explores(&self) -> bool {
        self.infers()
    }

    fn observe(&mut self, expr: Expr<'a>, value: &Value) {
        P::observe(self, expr, value);
    }
}

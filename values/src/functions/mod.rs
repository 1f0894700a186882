//! The built-in functions, and the way every function is called.

mod assumptions;
mod cidr;
mod collections;
mod conversion;
mod csv;
mod encoding;
mod files;
mod format;
mod hashes;
mod json;
mod maps;
mod numeric;
mod patterns;
mod re2;
mod rsa;
mod search;
mod sets;
mod signature;
mod strings;
mod time;
mod yaml;

use std::io;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::error::{Error, ErrorKind};
use crate::marks::Marks;
use crate::number::Number;
use crate::types::Type;
use crate::value::Value;

pub use patterns::{matches_pattern, translated_pattern};
pub use signature::{Function, Origin, Parameter};

/// The files that functions can see. `None` means that it cannot be known.
pub trait Environment {
    fn read(&self, path: &str) -> Option<io::Result<Vec<u8>>>;

    /// The names in a folder, each with whether it is a folder itself.
    fn list(&self, folder: &str) -> Option<Vec<(String, bool)>>;

    fn absolute(&self, folder: &str) -> Option<String>;

    /// Whether YAML's `<<` takes a list of mappings, as it does in OpenTofu.
    fn merges_yaml_lists(&self) -> bool;
}

static FUNCTIONS: LazyLock<FxHashMap<&str, Function>> = LazyLock::new(|| {
    let groups = [
        assumptions::all,
        cidr::all,
        collections::all,
        conversion::all,
        csv::all,
        encoding::all,
        files::all,
        format::all,
        hashes::all,
        json::all,
        maps::all,
        numeric::all,
        patterns::all,
        rsa::all,
        search::all,
        sets::all,
        strings::all,
        time::all,
        yaml::all,
    ];
    groups.into_iter().flat_map(|group| group()).map(|function| (function.name, function)).collect()
});

pub fn named(name: &str) -> Option<&'static Function> {
    FUNCTIONS.get(name)
}

/// Sorted by name.
pub fn all() -> impl Iterator<Item = &'static Function> {
    let mut all = Vec::from_iter(FUNCTIONS.values());
    all.sort_by_key(|function| function.name);
    all.into_iter()
}

type Outcome<T = Value> = Result<T, Error>;

/// What a function's body gets. An argument is known, not null and unmarked, unless its parameter
/// says otherwise.
struct Call<'c> {
    arguments: &'c [Value],
    result: &'c Type,
    environment: &'c dyn Environment,
}

impl std::ops::Index<usize> for Call<'_> {
    type Output = Value;

    fn index(&self, position: usize) -> &Value {
        &self.arguments[position]
    }
}

impl Call<'_> {
    fn text(&self, position: usize) -> &str {
        self[position].as_str().unwrap_or_default()
    }

    fn number(&self, position: usize) -> Outcome<&Number> {
        self[position].as_number().ok_or_else(|| failed("A number is required.").at(position))
    }

    fn whole(&self, position: usize) -> Outcome<i64> {
        self.number(position)?
            .to_i64()
            .ok_or_else(|| failed("A whole number of at most 64 bits is required.").at(position))
    }

    fn unknown(&self) -> Outcome {
        Ok(Value::unknown(self.result.clone()))
    }

    /// For a result that Terraform knows, and tfhint does not.
    fn approximate(&self) -> Outcome {
        Ok(Value::unknown(self.result.clone()).marked(Marks::APPROXIMATE))
    }

    fn is_wholly_known(&self) -> bool {
        self.arguments.iter().all(Value::is_wholly_known)
    }

    /// A list, set or tuple of the result type.
    fn sequence(&self, elements: impl IntoIterator<Item = Value>) -> Outcome {
        let Some(declared) = self.result.element() else { return Ok(Value::tuple(elements)) };
        let elements: Vec<_> = elements.into_iter().collect();
        // If the result type contains `any`, the elements decide the type.
        let mut types = elements.iter().map(Value::ty).filter(|ty| !ty.is_dynamic());
        let element = types.next().unwrap_or(declared).clone();
        if types.any(|other| *other != element) {
            return Err(Error::mismatch("The elements must convert to one type."));
        }
        Ok(if self.result.is_set() {
            Value::set(element, elements)
        } else {
            Value::list(element, elements)
        })
    }
}

/// Messages never quote an argument, which may be a secret.
fn failed(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Failed, message)
}

fn wrong_type(position: usize, wanted: &str, given: &Type) -> Error {
    Error::mismatch(format!(
        "The function takes {wanted}, but this value is {}.",
        given.with_article()
    ))
    .at(position)
}

/// Refuses a result before it is built.
fn within_limit(size: Option<usize>, limit: usize) -> Outcome<usize> {
    size.filter(|&size| size <= limit).ok_or_else(|| {
        Error::new(ErrorKind::LimitExceeded, "The result would be too large for tfhint to compute.")
    })
}

/// Collects the parts of a result, and stops as soon as they are too large together.
fn bounded(parts: impl IntoIterator<Item = Outcome>) -> Outcome<Vec<Value>> {
    let mut weight = 0;
    let weigh = |part: Outcome| {
        let part = part?;
        weight = within_limit(Some(weight + part.weight()), Value::MAX_WEIGHT)?;
        Ok(part)
    };
    parts.into_iter().map(weigh).collect()
}

fn string_list<'t>(items: impl IntoIterator<Item = &'t str>) -> Value {
    Value::list(Type::STRING, items.into_iter().map(Value::from))
}

fn converted(value: &Value, ty: &Type, position: usize) -> Outcome {
    value.convert(ty).map_err(|error| error.describe("This argument").at(position))
}

//! `value.name` and `value[key]`.

use crate::error::{Error, ErrorKind};
use crate::marks::Marks;
use crate::suggest::did_you_mean;
use crate::text::{counted, normalized, quoted};
use crate::types::{Type, TypeKind};
use crate::value::{Value, ValueKind};

impl Value {
    pub fn attribute(&self, name: &str) -> Result<Self, Error> {
        let refuse = |message: String| Err(Error::new(ErrorKind::UnknownAttribute, message));
        let holder = || self.ty().with_article();
        match self.ty().kind() {
            _ if self.is_null() => {
                refuse(format!("This value is null, so it has no attribute `{name}`."))
            }
            TypeKind::Dynamic => Ok(Self::DYNAMIC.marked(self.marks())),
            TypeKind::Object(_) | TypeKind::Map(_) => {
                let name = normalized(name);
                let missing = || self.no_entry(ErrorKind::UnknownAttribute, &name, Marks::NONE);
                self.entry(&name).ok_or_else(missing)
            }
            TypeKind::List(element) if element.is_mapping() => refuse(format!(
                "This is {}, and a list has no attributes. Pick one element with `[0].{name}`, or \
                 all with `[*].{name}`.",
                holder()
            )),
            TypeKind::Set(element) if element.is_mapping() => refuse(format!(
                "This is {}, and a set has no attributes. Read it from every member with \
                 `[*].{name}`.",
                holder()
            )),
            _ => refuse(format!(
                "Only an object or a map has attributes such as `{name}`, but this is {}.",
                holder()
            )),
        }
    }

    /// Whether it is a known map or object without this attribute.
    pub fn lacks(&self, name: &str) -> bool {
        matches!(self.kind(), ValueKind::Mapping(..)) && self.get(&normalized(name)).is_none()
    }

    /// In an error, argument 0 is the collection and 1 the key.
    pub fn index(&self, key: &Self) -> Result<Self, Error> {
        let refuse = |message: &str| Err(Error::new(ErrorKind::InvalidIndex, message));
        let unknown =
            |ty: &Type| Self::unknown(ty.clone()).marked(self.marks() | key.marks().own());
        let key_type = match self.ty().kind() {
            _ if self.is_null() => return refuse("This value is null, so it has no elements."),
            _ if key.is_null() => return refuse("An index cannot be null.").map_err(|e| e.at(1)),
            _ if self.ty().is_dynamic() || key.ty().is_dynamic() => {
                return Ok(unknown(&Type::DYNAMIC));
            }
            TypeKind::List(_) | TypeKind::Tuple(_) => Type::NUMBER,
            TypeKind::Map(_) | TypeKind::Object(_) => Type::STRING,
            TypeKind::Set(_) => {
                return refuse(
                    "The elements of a set have no index. Use a `for` expression, `one(…)` \
                     for the only element, or `tolist(…)` to index them.",
                );
            }
            _ => {
                return refuse(&format!(
                    "This is {}, which has no elements.",
                    self.ty().with_article()
                ));
            }
        };
        let key = key.convert(&key_type).map_err(|error| {
            let error = error.describe(&format!("The index into this {}", self.ty().keyword()));
            let is_limit = error.kind == ErrorKind::LimitExceeded;
            Error { kind: if is_limit { error.kind } else { ErrorKind::InvalidIndex }, ..error }
                .at(1)
        })?;
        if !key.is_known() || !(self.is_known() || self.ty().element().is_none()) {
            return Ok(unknown(self.ty().element().unwrap_or(&Type::DYNAMIC)));
        }
        let found = match key.as_str() {
            Some(name) => self
                .entry(name)
                .ok_or_else(|| self.no_entry(ErrorKind::InvalidIndex, name, key.marks())),
            None => self.element_at(&key),
        };
        let key_marks = if self.ty().is_object() { key.marks().own() } else { key.marks() };
        found.map(|element| element.marked(key_marks)).map_err(|error| error.at(1))
    }

    /// The entry of a map or an object, known or not.
    pub(crate) fn entry(&self, name: &str) -> Option<Self> {
        let entry = if self.is_known() {
            self.get(name)?.clone()
        } else {
            Self::unknown(self.ty().element().or_else(|| self.ty().as_object()?.get(name))?.clone())
        };
        Some(entry.marked(self.marks()))
    }

    fn no_entry(&self, kind: ErrorKind, name: &str, name_marks: Marks) -> Error {
        let entry = if self.ty().is_map() { "map has no key" } else { "object has no attribute" };
        if name_marks.has(Marks::CONFIDENTIAL) {
            return Error::new(kind, format!("This {entry} of that name."));
        }
        let names = self.ty().as_object().map_or(self.keys(), |object| &object.names);
        let shown =
            names.iter().map(|name| &**name).filter(|_| !self.marks().has(Marks::CONFIDENTIAL));
        Error::new(kind, format!("This {entry} {}.{}", quoted(name), did_you_mean(name, shown)))
    }

    fn element_at(&self, key: &Self) -> Result<Self, Error> {
        let number = key.as_number();
        let index = number.and_then(|number| usize::try_from(number.to_i64()?).ok());
        let element = index.and_then(|index| match self.is_known() {
            true => self.elements().get(index).cloned(),
            false => self.ty().parts().get(index).cloned().map(Self::unknown),
        });
        element.map(|element| element.marked(self.marks())).ok_or_else(|| {
            let (keyword, length) = (self.ty().keyword(), self.known_length().unwrap_or(0));
            let message = match number {
                _ if (self.marks() | key.marks()).has(Marks::CONFIDENTIAL) => {
                    format!("This {keyword} has no element at that index.")
                }
                Some(number) if number.is_negative() => {
                    "An index cannot be negative. To count from the end, write `element(list, -1)`."
                        .into()
                }
                Some(number) if !number.is_integer() => "An index must be a whole number.".into(),
                _ if length == 0 => format!("This {keyword} is empty."),
                _ => format!(
                    "This {keyword} has {}, so its last index is {}.",
                    counted(length, "element"),
                    length - 1
                ),
            };
            Error::new(ErrorKind::InvalidIndex, message)
        })
    }
}

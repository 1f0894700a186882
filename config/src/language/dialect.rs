//! Whether a module is written for Terraform or for OpenTofu.

/// Whose language a module is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    Terraform,
    Tofu,
    /// Nothing says which, so what either accepts is accepted.
    #[default]
    Either,
}

impl Dialect {
    /// Whether a module in this dialect may use a feature that belongs to `owner`.
    pub fn accepts(self, owner: Dialect) -> bool {
        self == owner || self == Dialect::Either || owner == Dialect::Either
    }

    pub fn product(self) -> &'static str {
        match self {
            Dialect::Tofu => "OpenTofu",
            Dialect::Terraform | Dialect::Either => "Terraform",
        }
    }
}

//! The result of a plan.

use tfhint_config::{Diagnostic, EnvironmentName};
use tfhint_values::Value;

use super::address::InstanceAddress;

#[derive(Debug, Default)]
pub struct Plan {
    pub diagnostics: Vec<Diagnostic>,
    /// Those that the findings are complete for.
    pub environments: Vec<EnvironmentName>,
    /// Sorted by address.
    pub changes: Vec<Change>,
    /// The root module's outputs, sorted by name.
    pub outputs: Vec<PlannedOutput>,
    /// The address and outcome of each `check` block; `None` is unknown.
    pub checks: Vec<(String, Option<bool>)>,
    /// Required variables that were given no value.
    pub unset_variables: Vec<String>,
    /// Resources and module calls whose instances tfhint cannot tell.
    pub unexpanded: Vec<String>,
}

#[derive(Debug)]
pub struct Change {
    pub address: InstanceAddress,
    /// Its address in the state, if it moved.
    pub previous: Option<InstanceAddress>,
    pub action: Action,
    /// The planned value. Null if the object leaves the state.
    pub after: Value,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Create,
    /// It is in the state and stays. Whether the provider updates or replaces it is not predicted.
    Keep,
    /// With the id, if that is known and not secret.
    Import(Option<String>),
    /// The object is tainted, so it is replaced.
    Replace,
    /// A data source that is read during the apply.
    Read(ReadReason),
    Destroy(DestroyReason),
    /// A `removed` block drops it from the state without destroying it.
    Forget,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReadReason {
    UnknownArgument,
    PendingDependency,
    InCheck,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DestroyReason {
    NoResource,
    NoModule,
    NoMoveTarget,
    /// Its instance key is not of the kind that the block's `count` or `for_each` now gives.
    WrongRepetition,
    CountIndex,
    EachKey,
}

#[derive(Debug)]
pub struct PlannedOutput {
    pub name: String,
    /// Marked if the output is sensitive.
    pub value: Value,
    /// Its value in the state.
    pub before: Option<Value>,
}

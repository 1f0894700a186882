//! `moved` and `removed` blocks.

use rustc_hash::FxHashMap;
use tfhint_config::language::{Dialect, Mode};
use tfhint_config::names::{FAILS_AT_PLAN, INVALID_ARGUMENT, INVALID_BLOCK};
use tfhint_config::{
    Declaration, Findings, Lookup, Module, ObjectPath, RESERVED_TYPES, Repetition, Segment,
    StaticPath,
};
use tfhint_syntax::Expr;

use crate::project::Project;

pub(super) fn check<'a>(project: &Project<'a>, module: &Module<'a>, findings: &mut Findings) {
    let mut check = Check { project, module, findings, moves: FxHashMap::default() };
    for declaration in module.sound_declarations() {
        match declaration.keyword() {
            "moved" => check.moved(declaration),
            "removed" => check.removed(declaration),
            _ => {}
        }
    }
}

struct Check<'c, 'a> {
    project: &'c Project<'a>,
    module: &'c Module<'a>,
    findings: &'c mut Findings,
    moves: FxHashMap<ObjectPath<'a>, (ObjectPath<'a>, Expr<'a>)>,
}

/// The address in the argument `name` of a `moved`, `removed` or `import` block.
pub(super) fn target<'a>(
    module: &Module<'a>,
    declaration: &Declaration<'a>,
    name: &str,
    findings: &mut Findings,
) -> Option<(ObjectPath<'a>, Expr<'a>)> {
    let value = declaration.content.value(name)?;
    // Terraform takes a computed key only in an import with `for_each`.
    let may_compute = declaration.keyword() == "import"
        && (declaration.meta_argument("for_each").is_some()
            || module.dialect().accepts(Dialect::Tofu));
    let target = ObjectPath::of(value).filter(|target| may_compute || target.is_constant());
    if target.is_none() {
        findings
            .error(INVALID_ARGUMENT, value, format!("`{name}` must be the address of a resource or module"))
            .detail("Write it without quotes or attributes, such as `aws_vpc.main`, `aws_subnet.a[0]` or `module.network`.");
    }
    Some((target?, value))
}

fn has_reserved_type(declaration: &Declaration<'_>, name: &str) -> bool {
    let written = declaration.content.value(name).and_then(StaticPath::of);
    matches!(written.as_ref().map(|path| &path.0[..]), Some([Segment::Name(kind), Segment::Name(_)]) if RESERVED_TYPES.contains(kind))
}

impl<'a> Check<'_, 'a> {
    fn target(
        &mut self,
        declaration: &Declaration<'a>,
        name: &str,
    ) -> Option<(ObjectPath<'a>, Expr<'a>)> {
        target(self.module, declaration, name, self.findings)
    }

    fn moved(&mut self, declaration: &Declaration<'a>) {
        let is_tofu = self.module.dialect() == Dialect::Tofu;
        if is_tofu && ["from", "to"].iter().any(|name| has_reserved_type(declaration, name)) {
            return;
        }
        let (Some((from, from_at)), Some((to, to_at))) =
            (self.target(declaration, "from"), self.target(declaration, "to"))
        else {
            return;
        };
        let is_ephemeral = |target: &ObjectPath<'_>| {
            target.resource.is_some_and(|(address, _)| address.mode() == Some(Mode::Ephemeral))
        };
        if is_tofu && (is_ephemeral(&from) || is_ephemeral(&to)) {
            self.findings
                .error(INVALID_BLOCK, declaration.block, "An ephemeral resource cannot be moved")
                .detail("It is not in the state, so rename it without a `moved` block.");
        } else if from.resource.is_some() != to.resource.is_some() {
            self.findings.error(
                INVALID_BLOCK,
                declaration.block,
                "`from` and `to` must both be resources, or both modules",
            );
        } else if from == to {
            self.findings
                .warning(FAILS_AT_PLAN, to_at, "`from` and `to` are the same address")
                .detail("Correct one of the addresses, or remove the block.");
        } else if let Lookup::Found(still) = from.find(self.project, self.module)
            && !from.has_key()
            && !to.has_key()
            // With `count = 0` the block may stay; only its instances must be gone.
            && matches!(still.repetition(), Repetition::Single)
            && from.modules.len() + usize::from(from.resource.is_some()) == 1
        {
            self.findings
                .warning(
                    FAILS_AT_PLAN,
                    from_at,
                    format!("`{}` is moved away, but is still declared", still.describe()),
                )
                .detail("Remove or rename the old block.")
                .related(still.location(), "declared here");
        }
        let (other, other_at) = self.moves.entry(from).or_insert((to.clone(), to_at));
        if *other != to {
            self.findings
                .warning(
                    FAILS_AT_PLAN,
                    to_at,
                    "Two `moved` blocks have the same `from` but a different `to`",
                )
                .related(*other_at, "the other destination");
        }
    }

    fn removed(&mut self, declaration: &Declaration<'a>) {
        // Only in this block does Terraform read a reserved name such as `var` as a resource type.
        if has_reserved_type(declaration, "from") {
            return;
        }
        let Some((from, at)) = self.target(declaration, "from") else { return };
        let mut blocks = declaration.content.blocks.iter().filter(|_| from.resource.is_none());
        if let Some(&block) = blocks.find(|block| block.is("provisioner") || block.is("connection"))
            && (block.is("provisioner") || self.module.dialect() != Dialect::Either)
        {
            let summary =
                format!("A removed module cannot have a `{}` block", block.keyword().text());
            self.findings
                .error(INVALID_BLOCK, block, summary)
                .detail("Write a `removed` block for the resource in that module instead.");
        }
        if let Some(second) =
            declaration.block.body().blocks().filter(|block| block.is("lifecycle")).nth(1)
            && self.module.dialect() == Dialect::Tofu
        {
            self.findings.error(
                INVALID_BLOCK,
                second,
                "Only one `lifecycle` block is allowed here",
            );
        }
        if from.has_key() {
            self.findings
                .error(INVALID_ARGUMENT, at, "The `from` of a `removed` block cannot have an instance key")
                .detail("A `removed` block applies to all instances. Remove the key in square brackets.");
        } else if from.resource.is_some_and(|(address, _)| address.mode() != Some(Mode::Managed)) {
            self.findings
                .error(INVALID_ARGUMENT, at, "Only managed resources and modules can be removed")
                .detail("A data source needs no `removed` block: just delete it.");
        } else if let Lookup::Found(still) = from.find(self.project, self.module) {
            self.findings
                .warning(
                    FAILS_AT_PLAN,
                    at,
                    format!("`{}` is marked as removed, but is still declared", still.describe()),
                )
                .detail("Delete either its declaration or the `removed` block.")
                .related(still.location(), "declared here");
        }
    }
}

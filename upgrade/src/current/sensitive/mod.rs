//! Since 0.14 a value stays sensitive wherever it goes, and Terraform refuses it in some places.

mod attributes;
mod trace;

use tfhint_analyzer::{Project, Schemas};
use tfhint_config::{Module, Repetition};

use super::edits::Edits;
use crate::era::Era;
use crate::release::MinorRelease;
use trace::{Reach, Tracer};

pub(crate) fn declare_sensitive<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    schemas: &Schemas,
    era: Era,
    edits: &mut Edits,
) {
    // A module that already runs under such a release has its sensitive outputs marked.
    if !era.may_be_before(MinorRelease::SENSITIVE_ATTRIBUTES) {
        return;
    }
    let is_sensitive = |expr, reach| Tracer::new(project, schemas).finds(module, expr, reach);
    if project.callers(module).next().is_none() {
        for output in module.all("output").filter(|output| output.flag("sensitive") != Some(true)) {
            let Some(value) = output.content.attribute("value") else { continue };
            if !is_sensitive(value.value(), Reach::AnyPart) {
                continue;
            }
            match output.content.value("sensitive") {
                Some(flag) => edits.replace_or_ask(flag, "true"),
                None if output.block.file().is_json() => edits.todo(
                    output.block,
                    "This output holds a sensitive value. Add `\"sensitive\": true` to it.",
                ),
                None => edits.append_to(output.block, "sensitive = true\n"),
            }
        }
    }
    for declaration in module.sound_declarations() {
        if let Repetition::ForEach(keys) = declaration.repetition()
            && is_sensitive(keys.value(), Reach::Itself)
        {
            let message = "Terraform 0.14 and later refuse a sensitive value in `for_each`, because \
                 instance keys appear in the plan. If the keys are not secret, wrap the value in \
                 `nonsensitive(…)`.";
            edits.todo(keys, message);
        }
    }
}

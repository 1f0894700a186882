//! Reads the part of `.tflint.hcl` that has a counterpart here.

use std::path::Path;

use tfhint_config::Severity;
use tfhint_syntax::File;

use super::layer::{Layer, RuleSection, Section};
use super::native;
use crate::options::reader::{Notes, Reader};
use crate::options::value::{OptionValue, RuleOptions};
use crate::rules::required_tags;
use crate::selection::Selection;
use crate::selection::tflint::{ALIASES, counterparts, rules_of};

/// The rules of tflint's cloud rulesets that ask for tags, with the types that each is about.
const TAG_RULES: [(&str, &str); 2] =
    [("aws_resource_missing_tags", "aws_*"), ("azurerm_resource_missing_tags", "azurerm_*")];

pub(super) fn read(file: &File, notes: &mut Notes) -> Layer {
    let folder = file.path().parent().unwrap_or(Path::new(""));
    let section = Reader::read(file.body(), notes, true, |reader| {
        let mut section = Section::default();
        let (mut is_opt_in, mut never_fails) = (false, false);
        for block in reader.blocks("config", 0) {
            reader.inside(block, |config| {
                is_opt_in = config.flag("disabled_by_default").unwrap_or(false);
                never_fails = config.flag("force").unwrap_or(false);
                section.variables_files = native::variables_files(config, "varfile", folder);
            });
        }
        // Rules that only tfhint has keep their default, unless `disabled_by_default` is set.
        let theirs =
            if is_opt_in { Selection::matching(|_| true) } else { rules_of(ALIASES.iter()) };
        section.switches = vec![(theirs, false), (preset(reader, is_opt_in), true)];
        // In tflint, a finding of any severity fails the run.
        section.rules.push(RuleSection {
            rules: rules_of(ALIASES.iter()),
            severity: Some(if never_fails { Severity::Hint } else { Severity::Warning }),
            options: RuleOptions::default(),
        });
        rule_blocks(reader, &mut section);
        section
    });
    Layer { section, is_from_tflint: true, ..Layer::default() }
}

/// As in tflint, the ruleset's preset is `recommended` until its plugin is declared, then `all`.
fn preset(reader: &mut Reader<'_, '_>, is_opt_in: bool) -> Selection {
    // In tflint, only a `rule` block turns this one on.
    let all = rules_of(ALIASES.iter().filter(|it| it.name != "terraform_module_shallow_clone"));
    let recommended = rules_of(ALIASES.iter().filter(|alias| alias.is_recommended));
    let unless_opt_in = |rules| if is_opt_in { Selection::NONE } else { rules };
    let mut chosen = unless_opt_in(recommended);
    for block in reader.blocks("plugin", 1) {
        let name = block.label(0).map_or("", |name| name.text());
        if name != "terraform" {
            reader.pass_over(format!("plugin \"{name}\""));
            continue;
        }
        chosen = reader.inside(block, |plugin| {
            for about_installing in ["source", "version", "signing_key", "signature"] {
                plugin.value(about_installing);
            }
            let named = plugin.one_of("preset", &[("recommended", recommended), ("all", all)]);
            if plugin.flag("enabled") == Some(false) {
                Selection::NONE
            } else {
                named.unwrap_or(unless_opt_in(all))
            }
        });
    }
    chosen
}

fn rule_blocks(reader: &mut Reader<'_, '_>, section: &mut Section) {
    for block in reader.blocks("rule", 1) {
        let name = block.label(0).map_or("", |name| name.text());
        if let Some(&(_, types)) = TAG_RULES.iter().find(|(own, _)| *own == name) {
            reader.inside(block, |rule| required_tags(rule, types, section));
            continue;
        }
        let Some(rules) = counterparts(name) else {
            reader.pass_over(format!("rule \"{name}\""));
            continue;
        };
        reader.inside(block, |rule| {
            section.switches.extend(rule.flag("enabled").map(|is_on| (rules, is_on)));
            section.rules.push(RuleSection {
                rules,
                severity: None,
                options: native::options(rule, rules),
            });
        });
    }
}

/// There is one set of options, so of two such rules the first is taken.
fn required_tags(reader: &mut Reader<'_, '_>, types: &str, section: &mut Section) {
    let rules = Selection::matching(|rule| rule.name == required_tags::NAME);
    let (is_on, mut options) =
        (reader.flag("enabled") != Some(false), native::options(reader, rules));
    if is_on && section.rules.iter().any(|earlier| earlier.rules == rules) {
        reader.pass_over(format!("a second rule for tags, on `{types}`"));
    } else if is_on {
        options.insert("resource", OptionValue::Texts(vec![types.into()]));
        section.switches.push((rules, true));
        section.rules.push(RuleSection { rules, severity: None, options });
    }
}

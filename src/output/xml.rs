//! JUnit and Checkstyle reports.

use std::io::{self, Write};

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};
use tfhint_config::{Gap, Severity, Unchecked};

use super::escape::printable;
use super::placed::Placed;
use super::{Paths, unchecked};

type Xml<'o> = Writer<&'o mut dyn Write>;
/// Writes what is inside an element.
type Content<'c, 'o> = &'c dyn Fn(&mut Xml<'o>) -> io::Result<()>;

fn document(
    out: &mut dyn Write,
    content: impl FnOnce(&mut Xml<'_>) -> io::Result<()>,
) -> io::Result<()> {
    let mut xml = Writer::new_with_indent(out, b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    content(&mut xml)?;
    writeln!(xml.get_mut())
}

/// XML cannot hold most control characters, so they are written as escapes.
fn element<'o>(
    xml: &mut Xml<'o>,
    name: &str,
    attributes: &[(&str, &str)],
    content: Option<Content<'_, 'o>>,
) -> io::Result<()> {
    let start = attributes.iter().fold(xml.create_element(name), |start, &(name, value)| {
        start.with_attribute((name, &*printable(value)))
    });
    match content {
        Some(content) => start.write_inner_content(content).map(drop),
        None => start.write_empty().map(drop),
    }
}

fn by_file<'p, 'r>(findings: &'p [Placed<'r>]) -> impl Iterator<Item = &'p [Placed<'r>]> {
    findings.chunk_by(|a, b| a.path == b.path)
}

/// A suite for each file, a failed case for each finding, and a skipped case for each gap.
pub(super) fn write_junit(
    out: &mut dyn Write,
    findings: &[Placed<'_>],
    unchecked: &Unchecked,
) -> io::Result<()> {
    let (gaps, paths) = (unchecked.sorted(), Paths::new());
    let all = Cases { failed: findings.len(), skipped: gaps.len() };
    document(out, |xml| {
        suite(xml, "testsuites", "tfhint", all, &|xml| {
            // Some CI systems refuse a report without any test.
            if findings.is_empty() && gaps.is_empty() {
                let passed = [("name", "no findings"), ("classname", "tfhint")];
                suite(xml, "testsuite", "tfhint", all, &|xml| {
                    element(xml, "testcase", &passed, None)
                })?;
            }
            for group in by_file(findings) {
                let cases = Cases { failed: group.len(), skipped: 0 };
                suite(xml, "testsuite", group[0].path, cases, &|xml| {
                    group.iter().try_for_each(|placed| failed_case(xml, placed))
                })?;
            }
            if gaps.is_empty() {
                return Ok(());
            }
            suite(xml, "testsuite", "not checked", Cases { failed: 0, ..all }, &|xml| {
                gaps.iter().try_for_each(|gap| skipped_case(xml, gap, &paths))
            })
        })
    })
}

#[derive(Clone, Copy)]
struct Cases {
    failed: usize,
    skipped: usize,
}

fn suite<'o>(
    xml: &mut Xml<'o>,
    kind: &str,
    name: &str,
    Cases { failed, skipped }: Cases,
    content: Content<'_, 'o>,
) -> io::Result<()> {
    let counts = [(failed + skipped).max(1), failed, skipped].map(|count| count.to_string());
    let [tests, failures, skips] = counts.each_ref().map(String::as_str);
    let mut attributes =
        vec![("name", name), ("tests", tests), ("failures", failures), ("errors", "0")];
    // The JUnit schema allows this count on a single suite only.
    attributes.extend((skipped > 0 && kind == "testsuite").then_some(("skipped", skips)));
    element(xml, kind, &attributes, Some(content))
}

fn skipped_case(xml: &mut Xml<'_>, gap: &Gap, paths: &Paths) -> io::Result<()> {
    let path = gap.places.first().map_or("tfhint".into(), |place| paths.show_folder(&place.path));
    let (name, message) = (unchecked::name(gap, paths), unchecked::sentence(gap, paths));
    let skipped = |xml: &mut Xml<'_>| element(xml, "skipped", &[("message", &message)], None);
    element(xml, "testcase", &[("name", &name), ("classname", &path)], Some(&skipped))
}

fn failed_case(xml: &mut Xml<'_>, placed: &Placed<'_>) -> io::Result<()> {
    let Placed { finding, path, start, .. } = placed;
    let (line, place) = (start.line.to_string(), format!("{}:{}", start.line, start.column));
    let name = format!("{} at {place}", finding.rule);
    let text = format!("{}:{place}: {}", printable(path), printable(&placed.message()));
    let attributes = [("name", &*name), ("classname", path), ("file", path), ("line", &line)];
    let failure = |xml: &mut Xml<'_>| {
        let attributes =
            [("type", finding.severity.name()), ("message", &printable(&finding.summary))];
        let start = xml.create_element("failure").with_attributes(attributes);
        start.write_text_content(BytesText::new(&text)).map(drop)
    };
    element(xml, "testcase", &attributes, Some(&failure))
}

pub(super) fn write_checkstyle(out: &mut dyn Write, findings: &[Placed<'_>]) -> io::Result<()> {
    let files = |xml: &mut Xml<'_>| {
        by_file(findings).try_for_each(|group| {
            let errors = |xml: &mut Xml<'_>| group.iter().try_for_each(|found| error(xml, found));
            element(xml, "file", &[("name", group[0].path)], Some(&errors))
        })
    };
    document(out, |xml| element(xml, "checkstyle", &[("version", "4.3")], Some(&files)))
}

fn error(xml: &mut Xml<'_>, placed: &Placed<'_>) -> io::Result<()> {
    let Placed { finding, start, .. } = placed;
    let severity =
        if finding.severity == Severity::Hint { "info" } else { finding.severity.name() };
    let attributes = [
        ("line", &*start.line.to_string()),
        ("column", &start.column.to_string()),
        ("severity", severity),
        ("message", &placed.message()),
        ("source", &format!("tfhint.{}", finding.rule)),
    ];
    element(xml, "error", &attributes, None)
}

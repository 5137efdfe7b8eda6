//! Checks as JUnit XML, which CI systems show as tests.

use std::io;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};
use shotbook_names::escaped;
use shotbook_plan::{Check, CheckStatus};

/// What marks a file as one of these reports.
pub(crate) const MARK: &str = "<testsuites name=\"shotbook\"";

/// A suite for each name. JUnit knows no flag, so that is a skip. With `strict` both are failures.
pub(crate) fn report(suites: &[(&str, &[Check])], strict: bool) -> io::Result<Vec<u8>> {
    let element = |check: &Check| match check.status {
        CheckStatus::Passed => "system-out",
        CheckStatus::Skipped | CheckStatus::Flagged if !strict => "skipped",
        _ => "failure",
    };
    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    xml.create_element("testsuites").with_attribute(("name", "shotbook")).write_inner_content(
        |xml| {
            for &(name, checks) in suites {
                let count =
                    |kind| checks.iter().filter(|check| element(check) == kind).count().to_string();
                let (name, tests) = (escaped(name), checks.len().to_string());
                let totals = [
                    ("name", &*name),
                    ("tests", &tests),
                    ("failures", &count("failure")),
                    ("skipped", &count("skipped")),
                ];
                xml.create_element("testsuite").with_attributes(totals).write_inner_content(
                    |xml| {
                        checks.iter().try_for_each(|check| case(xml, &name, check, element(check)))
                    },
                )?;
            }
            Ok(())
        },
    )?;
    Ok([xml.into_inner(), b"\n".to_vec()].concat())
}

fn case(xml: &mut Writer<Vec<u8>>, suite: &str, check: &Check, element: &str) -> io::Result<()> {
    let (name, detail) = (escaped(&check.name), escaped(&check.detail));
    let message = format!("{}: {detail}", check.status);
    let message = (check.status != CheckStatus::Passed).then_some(("message", &*message));
    let case =
        xml.create_element("testcase").with_attributes([("classname", suite), ("name", &*name)]);
    case.write_inner_content(|xml| {
        xml.create_element(element)
            .with_attributes(message)
            .write_text_content(BytesText::new(&detail))
            .map(drop)
    })
    .map(drop)
}

use pagespec::{Finding, Report, Result, Severity};
use serde_json::json;

use crate::files::Reports;
use crate::format::{Format, with_format};
use crate::input::Input;
use crate::message::{BAD, DOUBTFUL, GOOD, harmless, mark_damaged};
use crate::output::{print_json, print_styled};

/// Report every broken invariant
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  pagespec check dogs.tbl dogs.name.ndx\n  pagespec check /var/lib/mysql\n  pagespec check people.cdx --dbf people.dbf"
)]
pub struct Args {
    #[command(flatten)]
    reports: Reports,
}

pub fn run(Args { reports }: &Args) -> Result<()> {
    reports.each(|input| {
        let report = with_format!(input.format, check(input))?;
        report.notes().iter().for_each(|note| input.note(note));
        if report.has_errors() {
            mark_damaged();
        }
        if reports.json { print_json(&as_json(input, &report)) } else { print_styled(&as_text(input, &report)) }
    })
}

fn check<F: Format>(input: &Input<'_>) -> Result<Report> {
    F::report(input)
}

/// The finding's message, and the option that would tell more.
fn message(input: &Input<'_>, finding: &Finding) -> String {
    fn advice<F: Format>() -> &'static [(&'static str, &'static str)] {
        F::ADVICE
    }

    match with_format!(input.format, advice()).iter().find(|(rule, _)| *rule == finding.rule.name) {
        Some((_, advice)) => format!("{}; {advice}", finding.message),
        None => finding.message.clone(),
    }
}

fn as_json(input: &Input<'_>, report: &Report) -> serde_json::Value {
    let finding = |finding @ Finding { rule, page, offset, .. }: &Finding| json!({ "severity": rule.severity.to_string(), "rule": rule.name, "page": page, "offset": offset, "message": message(input, finding) });
    let findings: Vec<_> = report.findings().iter().map(finding).collect();
    let mut json = json!({ "file": input.path.to_string_lossy(), "findings": findings });
    for (rule, count) in report.omitted() {
        json["omitted"][rule.name] = count.into();
    }
    json
}

fn as_text(input: &Input<'_>, report: &Report) -> String {
    let file = harmless(&input.path.to_string_lossy()).into_owned();
    if report.findings().is_empty() {
        return format!("{file}: {GOOD}no findings{GOOD:#}\n");
    }
    let listed = report.findings().iter().map(|finding @ Finding { rule, page, offset, .. }| {
        let style = if rule.severity == Severity::Error { BAD } else { DOUBTFUL };
        let (severity, name, message) = (rule.severity, rule.name, harmless(&message(input, finding)).into_owned());
        format!("{file}: {style}{severity}[{name}]{style:#} page {page}, offset {offset}: {message}\n")
    });
    listed.chain(report.omitted().map(|(rule, count)| format!("{file}: {count} more of {}\n", rule.name))).collect()
}

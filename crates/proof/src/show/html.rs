//! Proofs in HTML. Branches fold by the browser's own `details`, so the page has no script and loads nothing.

use std::fmt::Write;

use super::sequents::Sequents;
use super::{Rich, outline};

/// Deeper rows are no longer nested, as browsers stop at a few hundred levels.
const DEEPEST: usize = 48;
/// In a longer proof, only the first levels start unfolded.
const UNFOLDED_ROWS: usize = 200;
const UNFOLDED_LEVELS: usize = 4;

pub(super) fn section(outline: Option<&[outline::Row]>, sequents: &Sequents) -> String {
    let Sequents { calculus, answer, goal, rows, legend } = sequents;
    let mut page = format!(
        "<section>\n<h2>?- <code>{}</code></h2>\n<p>Answer: <code>{}</code></p>\n",
        escaped(goal),
        escaped(answer)
    );
    if let Some(outline) = outline.filter(|rows| !rows.is_empty()) {
        page.push_str("<h3>Why</h3>\n");
        let row = |row: &outline::Row| {
            (row.level, format!("{}<span class=\"note\">{}</span>", marked(&row.content, row.trusted), rich(&row.note)))
        };
        nest(&outline.iter().map(row).collect::<Vec<_>>(), &mut page);
    }
    _ = writeln!(page, "<h3>Every rule, in {calculus}</h3>");
    // A run of steps with one premise each stays on one level, inside the first.
    let (mut nested, mut starts_run) = (Vec::<(usize, String)>::new(), Vec::<bool>::new());
    for row in rows {
        let branches = |parent: usize| rows[parent].premises.len() > 1;
        let level =
            row.parent.map_or(0, |parent| nested[parent].0 + usize::from(starts_run[parent] || branches(parent)));
        starts_run.push(row.parent.is_none_or(branches));
        let mut text = format!("<span class=\"number\">{}</span>{}", row.number, marked(&row.sequent, row.trusted));
        _ = write!(text, "<span class=\"why\">{}</span>", rich(&row.justification()));
        text.extend(
            row.entailment.iter().map(|entailment| format!("<span class=\"why\">since {}</span>", rich(entailment))),
        );
        nested.push((level, text));
    }
    nest(&nested, &mut page);
    page.extend(legend.map(|legend| format!("<p class=\"why\">{legend}</p>\n")));
    page + "</section>\n"
}

pub(super) fn paragraph(text: &str) -> String {
    format!("<section><p><code>{}</code></p></section>\n", escaped(text))
}

/// Writes rows so that each folds the deeper ones that follow it.
fn nest(rows: &[(usize, String)], page: &mut String) {
    for (at, (level, text)) in rows.iter().enumerate() {
        let (shown, next) = ((*level).min(DEEPEST), rows.get(at + 1).map_or(0, |(level, _)| (*level).min(DEEPEST)));
        if next > shown {
            let open = if rows.len() <= UNFOLDED_ROWS || shown < UNFOLDED_LEVELS { " open" } else { "" };
            _ = writeln!(page, "<details{open}><summary>{text}</summary><div class=\"branch\">");
        } else {
            let depth =
                if *level > DEEPEST { format!("<span class=\"note\">level {level}</span>") } else { String::new() };
            _ = writeln!(page, "<div class=\"row\">{text}{depth}</div>{}", "</div></details>".repeat(shown - next));
        }
    }
}

fn marked(text: &Rich, trusted: bool) -> String {
    if trusted { format!("<mark>{}</mark>", rich(text)) } else { rich(text) }
}

fn rich(text: &Rich) -> String {
    text.render(|text| text.replace("⊢C", "⊢<sub>C</sub>"), |text| format!("<code>{}</code>", escaped(text)))
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
